// Draws two shapes through the rings of frisket_axi, and checks each reply and the counters. `+vcd` writes the
// ports' waveform.
//     @BENCH_COMMAND@
`include "frisket.vh"

module frisket_axi_tb;
@HARNESS@

@HOST@

    // The host's memory: two rings of 16 beats. It serves one burst at a time each way, from the next clock on.
    localparam [31:0] COMMAND_RING = 'h000, REPLY_RING = 'h100;
    reg  [127:0] memory [0:31];
    reg    [4:0] read_place = 0, write_place = 0;
    reg    [7:0] reads_left = 0;
    reg          m_axi_rvalid = 0, m_axi_wready = 0, m_axi_bvalid = 0;
    wire         m_axi_arready = !m_axi_rvalid, m_axi_awready = !m_axi_wready && !m_axi_bvalid;
    wire         m_axi_arvalid, m_axi_rready, m_axi_awvalid, m_axi_wvalid, m_axi_wlast, m_axi_bready, irq, busy;
    wire  [31:0] m_axi_araddr, m_axi_awaddr;
    wire   [7:0] m_axi_arlen;
    wire [127:0] m_axi_wdata;

    always @(posedge clk) if (!rst) begin
        if (m_axi_arvalid && m_axi_arready)
            {m_axi_rvalid, read_place, reads_left} <= {1'b1, m_axi_araddr[8:4], m_axi_arlen};
        if (m_axi_rvalid && m_axi_rready)
            {m_axi_rvalid, read_place, reads_left} <= {reads_left != 0, read_place + 5'd1, reads_left - 8'd1};
        if (m_axi_awvalid && m_axi_awready)
            {m_axi_wready, write_place} <= {1'b1, m_axi_awaddr[8:4]};
        if (m_axi_wvalid && m_axi_wready) begin
            memory[write_place] <= m_axi_wdata;
            {m_axi_wready, m_axi_bvalid, write_place} <= {!m_axi_wlast, m_axi_wlast, write_place + 5'd1};
        end
        if (m_axi_bvalid && m_axi_bready)
            m_axi_bvalid <= 0;
    end

    frisket_axi dut (
@HOST_PORTS@
        .m_axi_araddr(m_axi_araddr), .m_axi_arlen(m_axi_arlen), .m_axi_arvalid(m_axi_arvalid),
        .m_axi_arready(m_axi_arready), .m_axi_arsize(), .m_axi_arburst(), .m_axi_arcache(), .m_axi_arprot(),
        .m_axi_rdata(memory[read_place]), .m_axi_rresp(2'b00), .m_axi_rlast(reads_left == 0),
        .m_axi_rvalid(m_axi_rvalid), .m_axi_rready(m_axi_rready),
        .m_axi_awaddr(m_axi_awaddr), .m_axi_awlen(), .m_axi_awvalid(m_axi_awvalid),
        .m_axi_awready(m_axi_awready), .m_axi_awsize(), .m_axi_awburst(), .m_axi_awcache(), .m_axi_awprot(),
        .m_axi_wdata(m_axi_wdata), .m_axi_wstrb(), .m_axi_wlast(m_axi_wlast),
        .m_axi_wvalid(m_axi_wvalid), .m_axi_wready(m_axi_wready),
        .m_axi_bresp(2'b00), .m_axi_bvalid(m_axi_bvalid), .m_axi_bready(m_axi_bready),
        .irq(irq), .busy(busy)
    );

    integer beat;

    initial begin
        power_up;
        set_up_core;
        check_register("SHELL.IDENTITY", `FRISKET_REG_SHELL_IDENTITY, `FRISKET_SHELL_IDENTITY);
        write_register(`FRISKET_REG_COMMAND_BASE, COMMAND_RING);
        write_register(`FRISKET_REG_COMMAND_ORDER, 4);
        write_register(`FRISKET_REG_REPLY_BASE, REPLY_RING);
        write_register(`FRISKET_REG_REPLY_ORDER, 4);
        write_register(`FRISKET_REG_SHELL_RUN, 1);

        for (beat = 0; beat < COMMANDS; beat = beat + 1) memory[COMMAND_RING / 16 + beat] = commands[beat];
        write_register(`FRISKET_REG_SHELL_ACKNOWLEDGE, 0);
        write_register(`FRISKET_REG_COMMAND_TAIL, COMMANDS);

        // The first interrupt says that half of the command ring is free, and the second that all is done.
        while (irq !== 1) @(negedge clk);
        write_register(`FRISKET_REG_SHELL_ACKNOWLEDGE, 0);
        while (irq !== 1) @(negedge clk);
        check("busy", busy, 0);

        check_register("COMMAND.HEAD", `FRISKET_REG_COMMAND_HEAD, COMMANDS);
        check_register("REPLY.TAIL", `FRISKET_REG_REPLY_TAIL, REPLIES);
        for (beat = 0; beat < REPLIES; beat = beat + 1) check("a reply", memory[REPLY_RING / 16 + beat], replies[beat]);
        check_counters;
        passed;
    end
endmodule
