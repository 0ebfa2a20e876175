// Sends frisket_stage a job on every clock, and checks each answer and the tally. `+vcd` writes the ports' waveform.
//     @BENCH_COMMAND@
`include "frisket.vh"

module frisket_stage_tb;
@HARNESS@

    reg                 valid = 0, back = 0, own_reference = 0, answer_ready = 1;
    reg           [2:0] operation = 0;
    reg           [4:0] plane = 0;
    reg          [13:0] address = 0;
    reg          [15:0] tag = 0;
    reg  [32*LANES-1:0] depth = 0;
    reg   [8*LANES-1:0] stencil = 0;
    reg     [LANES-1:0] covered = 0;
    reg          [11:0] write_address = 0;
    reg          [31:0] write_value = 0;
    wire                ready, answer_valid;
    wire         [15:0] answer_tag;
    wire    [LANES-1:0] answer_passed;
    wire  [8*LANES-1:0] answer_value;
    wire          [5:0] tally_passed, tally_failed_stencil, tally_failed_depth;
    wire         [31:0] back_reference;

    frisket_stage dut (
        .clk(clk), .rst(rst),
        .s_job_valid(valid), .s_job_ready(ready), .s_job_operation(operation), .s_job_address(address),
        .s_job_tag(tag), .s_job_back(back), .s_job_own_reference(own_reference), .s_job_plane(plane),
        .s_job_fill_depth(1'b1), .s_job_fill_stencil(1'b1),
        .s_job_depth(depth), .s_job_stencil(stencil), .s_job_covered(covered),
        .s_job_write_address(write_address), .s_job_write_value(write_value),
        .m_answer_valid(answer_valid), .m_answer_ready(answer_ready), .m_answer_tag(answer_tag),
        .m_answer_passed(answer_passed), .m_answer_value(answer_value),
        .tally_tested(), .tally_passed(tally_passed), .tally_failed_bounds(),
        .tally_failed_stencil(tally_failed_stencil), .tally_failed_depth(tally_failed_depth),
        .bank_address(`FRISKET_REG_BACK_REFERENCE), .bank_value(back_reference), .bank_readable(),
        .bank_written(), .bank_bad_address(), .bank_bad_format()
    );

    // Every other lane is "near", and the rest are "far". A second round swaps them.
    localparam [LANES-1:0] NONE = 0, ALL = ~NONE;
    reg [LANES-1:0] near = {16{2'b01}};
    integer lane;

    // What each tag must be answered with.
    reg     [LANES-1:0] must_pass [0:31];
    reg   [8*LANES-1:0] must_read [0:31];
    reg                 is_read [0:31];

    task send(input [2:0] what, input [LANES-1:0] passing);
        begin
            {valid, operation} = {1'b1, what};
            must_pass[tag] = passing;
            is_read[tag] = what == `FRISKET_OPERATION_READ;
            while (ready !== 1) @(negedge clk);
            @(negedge clk) {valid, tag} = {1'b0, tag + 16'd1};
        end
    endtask

    task write_register(input [11:0] register, input [31:0] value);
        begin
            {write_address, write_value} = {register, value};
            send(`FRISKET_OPERATION_WRITE, NONE);
        end
    endtask

    task draw(input [2:0] what, input [31:0] near_depth, input [31:0] far_depth, input [LANES-1:0] passing);
        begin
            for (lane = 0; lane < LANES; lane = lane + 1) depth[32*lane +: 32] = near[lane] ? near_depth : far_depth;
            send(what, passing);
        end
    endtask

    task read(input [2:0] which_plane, input [7:0] near_byte, input [7:0] far_byte);
        begin
            plane = 1 << which_plane;
            for (lane = 0; lane < LANES; lane = lane + 1) must_read[tag][8*lane +: 8] = near[lane] ? near_byte : far_byte;
            send(`FRISKET_OPERATION_READ, NONE);
        end
    endtask

    integer answered = 0, all_passed = 0, all_failed_stencil = 0, all_failed_depth = 0;
    reg [31:0] value;

    initial begin
        power_up;
        write_register(`FRISKET_REG_DEPTH_FORMAT, `FRISKET_FORMAT_D24S8);
        write_register(`FRISKET_REG_BOTH_COMPARE_MASK, 'hff);
        write_register(`FRISKET_REG_BOTH_WRITE_MASK, 'hff);
        value = 0;
        value[`FRISKET_DEPTH_CONTROL_DEPTH_TEST] = 1;
        value[`FRISKET_DEPTH_CONTROL_DEPTH_WRITE] = 1;
        value[`FRISKET_DEPTH_CONTROL_STENCIL_TEST] = 1;
        value[`FRISKET_DEPTH_CONTROL_COMPARE] = `FRISKET_COMPARE_OP_LESS;
        write_register(`FRISKET_REG_DEPTH_CONTROL, value);
        value = 0;
        value[`FRISKET_STENCIL_OPS_COMPARE] = `FRISKET_COMPARE_OP_EQUAL;
        value[`FRISKET_STENCIL_OPS_PASS] = `FRISKET_STENCIL_OP_INCREMENT_AND_CLAMP;
        value[`FRISKET_STENCIL_OPS_DEPTH_FAIL] = `FRISKET_STENCIL_OP_INVERT;
        write_register(`FRISKET_REG_BOTH_OPS, value);

        repeat (2) begin
            // These jobs meet at one address. Near lanes count up to 2, and far lanes are inverted once.
            {address, covered, back, own_reference} = {14'd5, ALL, 2'b00};
            stencil = 0;
            draw(`FRISKET_OPERATION_FILL, 'h800000, 'h800000, NONE);
            draw(`FRISKET_OPERATION_TEST, 'h700000, 'h900000, near);
            write_register(`FRISKET_REG_BACK_REFERENCE, 1);
            back = 1;
            draw(`FRISKET_OPERATION_TEST, 'h600000, 'h600000, near);
            read(`FRISKET_STENCIL_PLANE, 'h02, 'hff);

            // Each sample brings its own reference, but only far lanes are covered. Another address stays apart.
            {own_reference, covered} = {1'b1, ~near};
            for (lane = 0; lane < LANES; lane = lane + 1) stencil[8*lane +: 8] = near[lane] ? 'h02 : 'hff;
            draw(`FRISKET_OPERATION_TEST, 'h500000, 'h500000, ~near);
            {address, covered} = {14'd6, ALL};
            draw(`FRISKET_OPERATION_FILL, 0, 0, NONE);
            address = 5;
            read(2, 'h60, 'h50);

            wait (answered == tag) @(negedge clk) near = ~near;
        end

        check("samples that passed", all_passed, 3 * LANES);
        check("samples that failed stencil", all_failed_stencil, LANES);
        check("samples that failed depth", all_failed_depth, LANES);
        check("BACK.REFERENCE", back_reference, 1);
        passed;
    end

    always @(negedge clk) if (answer_valid) begin
        // An answer that is refused must stay.
        answer_ready = !(answered == 8 && answer_ready);
        check("a tag", answer_tag, answered);
        check("a pass mask", answer_passed, must_pass[answered]);
        if (is_read[answered]) check("a byte plane", answer_value, must_read[answered]);
        answered = answered + answer_ready;
    end

    always @(posedge clk) if (!rst) begin
        all_passed <= all_passed + tally_passed;
        all_failed_stencil <= all_failed_stencil + tally_failed_stencil;
        all_failed_depth <= all_failed_depth + tally_failed_depth;
    end
endmodule
