    localparam LANES = @LANES@;

    // No output depends on an input within a clock. So the bench acts on falling edges, where the outputs
    // already show which handshakes the next rising edge completes.
    reg clk = 0;
    reg rst = 1;
    always #5 clk = !clk;

    integer checks = 0;

    task check(input [8*32-1:0] what, input [127:0] found, input [127:0] expected);
        begin
            if (found !== expected) $fatal(1, "FAILED: %0s is %0h, not %0h", what, found, expected);
            checks = checks + 1;
        end
    endtask

    task power_up;
        begin
            if ($test$plusargs("vcd")) begin
                $dumpfile("@MODULE@.vcd");
                $dumpvars(1, dut);
            end
            repeat (8) @(negedge clk);
            rst = 0;
        end
    endtask

    task passed;
        begin
            @(negedge clk) $display("PASSED: %0d checks of @MODULE@, with lanes = %0d", checks, LANES);
            $finish;
        end
    endtask

    initial begin
        repeat (1000) @(posedge clk);
        $fatal(1, "FAILED: the unit stopped answering");
    end
