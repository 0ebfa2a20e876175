    // The AXI4-Lite master, which takes each response at once.
    reg  [11:0] s_axil_awaddr = 0, s_axil_araddr = 0;
    reg  [31:0] s_axil_wdata = 0;
    reg         s_axil_awvalid = 0, s_axil_wvalid = 0, s_axil_arvalid = 0;
    wire        s_axil_awready, s_axil_wready, s_axil_arready, s_axil_bvalid, s_axil_rvalid;
    wire  [1:0] s_axil_bresp, s_axil_rresp;
    wire [31:0] s_axil_rdata;

    task write_register(input [11:0] address, input [31:0] value);
        begin
            @(negedge clk) check("awready and wready", {s_axil_awready, s_axil_wready}, 2'b11);
            {s_axil_awaddr, s_axil_wdata, s_axil_awvalid, s_axil_wvalid} = {address, value, 2'b11};
            @(negedge clk) {s_axil_awvalid, s_axil_wvalid} = 0;
            while (s_axil_bvalid !== 1) @(negedge clk);
            check("bresp", s_axil_bresp, 0);
        end
    endtask

    task check_register(input [8*32-1:0] name, input [11:0] address, input [31:0] expected);
        begin
            @(negedge clk) check("arready", s_axil_arready, 1);
            {s_axil_araddr, s_axil_arvalid} = {address, 1'b1};
            @(negedge clk) s_axil_arvalid = 0;
            while (s_axil_rvalid !== 1) @(negedge clk);
            check("rresp", s_axil_rresp, 0);
            check(name, s_axil_rdata, expected);
        end
    endtask

    task set_up_core;
        begin
            check_register("IDENTITY", `FRISKET_REG_IDENTITY, `FRISKET_IDENTITY);
            check_register("LANES", `FRISKET_REG_LANES, LANES);
            write_register(`FRISKET_REG_DEPTH_FORMAT, `FRISKET_FORMAT_D24S8);
            write_register(`FRISKET_REG_BOTH_COMPARE_MASK, 'hff);
            write_register(`FRISKET_REG_BOTH_WRITE_MASK, 'hff);
            write_register(`FRISKET_REG_BACK_REFERENCE, 2);
            check_register("BACK.REFERENCE", `FRISKET_REG_BACK_REFERENCE, 2);
        end
    endtask

    task check_counters;
        begin
            check_register("COUNT.SAMPLES_PASSED", `FRISKET_REG_COUNT_SAMPLES_PASSED, 20);
            check_register("COUNT.FAILED_STENCIL", `FRISKET_REG_COUNT_FAILED_STENCIL, 12);
            check_register("COUNT.FAILED_DEPTH", `FRISKET_REG_COUNT_FAILED_DEPTH, 20);
            check_register("ERRORS", `FRISKET_REG_ERRORS, 0);
        end
    endtask

    function [127:0] write_packet(input [11:0] address, input [31:0] value);
        begin
            write_packet = 0;
            write_packet[`FRISKET_WRITE_HEADER_OPCODE] = `FRISKET_OPCODE_WRITE;
            write_packet[`FRISKET_WRITE_HEADER_ADDRESS] = address;
            write_packet[`FRISKET_WRITE_HEADER_VALUE] = value;
        end
    endfunction

    // A header for the tile's first two blocks.
    function [127:0] area(input [2:0] opcode, input [31:0] depth);
        begin
            area = 0;
            area[`FRISKET_HEADER_OPCODE] = opcode;
            area[`FRISKET_HEADER_RIGHT] = 8;
            area[`FRISKET_HEADER_BOTTOM] = 4;
            area[`FRISKET_HEADER_DEPTH] = depth;
        end
    endfunction

    function [31:0] record(input [1:0] kind, input [6:0] column, input [15:0] mask);
        begin
            record = 0;
            record[`FRISKET_RECORD_KIND] = kind;
            record[`FRISKET_RECORD_COLUMN] = column;
            record[`FRISKET_RECORD_MASK] = mask;
        end
    endfunction

    localparam COMMANDS = 9, REPLIES = 6;
    reg [127:0] commands [0:COMMANDS-1];
    reg [127:0] replies [0:REPLIES-1];
    reg  [31:0] value;

    initial begin
        value = 0;
        value[`FRISKET_DEPTH_CONTROL_DEPTH_TEST] = 1;
        value[`FRISKET_DEPTH_CONTROL_DEPTH_WRITE] = 1;
        value[`FRISKET_DEPTH_CONTROL_STENCIL_TEST] = 1;
        value[`FRISKET_DEPTH_CONTROL_COMPARE] = `FRISKET_COMPARE_OP_LESS;
        commands[0] = write_packet(`FRISKET_REG_DEPTH_CONTROL, value);

        value = 0;
        value[`FRISKET_STENCIL_OPS_COMPARE] = `FRISKET_COMPARE_OP_ALWAYS;
        value[`FRISKET_STENCIL_OPS_PASS] = `FRISKET_STENCIL_OP_INCREMENT_AND_CLAMP;
        commands[1] = write_packet(`FRISKET_REG_FRONT_OPS, value);

        value[`FRISKET_STENCIL_OPS_COMPARE] = `FRISKET_COMPARE_OP_EQUAL;
        value[`FRISKET_STENCIL_OPS_DEPTH_FAIL] = `FRISKET_STENCIL_OP_INVERT;
        commands[2] = write_packet(`FRISKET_REG_BACK_OPS, value);

        // Clear to a depth of 0.5 and a stencil of 1.
        commands[3] = area(`FRISKET_OPCODE_FILL, 'h800000);
        commands[3][`FRISKET_HEADER_FILL_DEPTH] = 1;
        commands[3][`FRISKET_HEADER_FILL_STENCIL] = 1;
        commands[3][`FRISKET_HEADER_STENCIL] = 1;

        // A near triangle that faces the front, with rows of 2, 4, 6 and 8 samples. They pass, and count up to 2.
        commands[4] = area(`FRISKET_OPCODE_TEST, 'h400000);
        commands[4][`FRISKET_HEADER_REPLY] = 1;
        commands[4][`FRISKET_HEADER_EDGES] = 1;
        commands[5] = 0;
        commands[5][`FRISKET_EDGE_RIGHT] = 1;
        commands[5][`FRISKET_EDGE_COLUMN] = 2;
        commands[5][`FRISKET_EDGE_STEP] = 2;
        commands[5][`FRISKET_EDGE_ERROR] = -1;
        commands[5][`FRISKET_EDGE_BOTTOM] = 4;

        // Behind it, a rectangle that faces the back. It inverts each 2, and fails the stencil test elsewhere.
        commands[6] = area(`FRISKET_OPCODE_TEST, 'h600000);
        commands[6][`FRISKET_HEADER_REPLY] = 1;
        commands[6][`FRISKET_HEADER_BACK] = 1;

        commands[7] = area(`FRISKET_OPCODE_READ, 0);
        commands[7][`FRISKET_HEADER_PLANES] = 1 << `FRISKET_STENCIL_PLANE;
        commands[8] = `FRISKET_OPCODE_FENCE;

        replies[0] = {
            record(`FRISKET_RECORD_KIND_BEGIN, 0, 0),
            record(`FRISKET_RECORD_KIND_MASK, 1, 'hf300),
            record(`FRISKET_RECORD_KIND_MASK, 0, 'hfff3),
            record(`FRISKET_RECORD_KIND_BEGIN, 0, 0)
        };
        replies[1] = record(`FRISKET_RECORD_KIND_DATA, 0, 0);
        replies[2] = 128'hfdfdfdfd_fdfdfdfd_fdfdfdfd_0101fdfd;
        replies[3] = 128'hfdfdfdfd_0101fdfd_01010101_01010101;
        replies[4] = record(`FRISKET_RECORD_KIND_DATA, 0, 0);
        replies[5] = 0;
        replies[5][`FRISKET_FENCE_REPLY_SAMPLES_PASSED] = 20;
        replies[5][`FRISKET_FENCE_REPLY_IDENTITY] = `FRISKET_IDENTITY;
    end
