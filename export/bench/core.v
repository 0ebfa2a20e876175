// Draws two shapes through frisket_core, and checks each reply and the counters. `+vcd` writes the ports' waveform.
//     @BENCH_COMMAND@
`include "frisket.vh"

module frisket_core_tb;
@HARNESS@

@HOST@

    reg  [127:0] s_axis_tdata = 0;
    reg          s_axis_tvalid = 0, m_axis_tready = 1;
    wire [127:0] m_axis_tdata;
    wire         s_axis_tready, m_axis_tvalid, m_axis_tlast, busy, failed;

    frisket_core dut (
@HOST_PORTS@
        .s_axis_tdata(s_axis_tdata), .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready),
        .m_axis_tdata(m_axis_tdata), .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready),
        .m_axis_tlast(m_axis_tlast), .busy(busy), .failed(failed)
    );

    integer sent, received;

    initial begin
        power_up;
        set_up_core;
        for (sent = 0; sent < COMMANDS; sent = sent + 1) begin
            @(negedge clk) {s_axis_tdata, s_axis_tvalid} = {commands[sent], 1'b1};
            while (s_axis_tready !== 1) @(negedge clk);
        end
        @(negedge clk) s_axis_tvalid = 0;
    end

    initial begin
        for (received = 0; received < REPLIES; received = received + 1) begin
            @(negedge clk);
            while (m_axis_tvalid !== 1) @(negedge clk);
            // A beat that is refused must stay.
            if (received == 2) begin
                m_axis_tready = 0;
                @(negedge clk) m_axis_tready = 1;
            end
            check("a reply", m_axis_tdata, replies[received]);
            check("tvalid and tlast", {m_axis_tvalid, m_axis_tlast}, {1'b1, received == REPLIES - 1});
        end
        check_counters;
        check("tvalid, busy and failed", {m_axis_tvalid, busy, failed}, 0);
        passed;
    end
endmodule
