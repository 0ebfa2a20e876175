// The core's register port keeps the rules, and no access holds it for good, whatever the streams do.

`include "axi_lite.svh"

localparam IDLE = 0, DECODE = 1, JOIN_ORDER = 2, AWAIT_WRITES = 3, CAPTURE = 4, AWAIT_RESET = 5, DONE = 6;
localparam TIMEOUT = 1 << 20, RESET_CLOCKS = 48;
wire [2:0] progress = dut.registers.progress_q;
wire [5:0] reset_left = dut.registers.reset_left_q;

reg [20:0] held;
always @(posedge clock) held <= dut.adapter.accesses_valid && !dut.adapter.accesses_ready && !dut.reset ? held + 1 : 0;

always @* if (started) begin
    an_access_ends: assert (held <= TIMEOUT + 64);

    a_reset_is_short: assert (reset_left <= RESET_CLOCKS);
    if (progress != IDLE) only_an_access_is_worked_on: assert (dut.adapter.accesses_valid);
    each_wait_is_counted: assert (
        progress == IDLE ? (dut.registers.reset ? held + reset_left <= 49 : held <= 50 && reset_left == 0)
        : progress == DECODE ? held <= 51 && reset_left == 0 && dut.registers.waited_q == 0
        : progress == JOIN_ORDER || progress == AWAIT_WRITES
            ? held <= dut.registers.waited_q + 51 && dut.registers.waited_q <= TIMEOUT && reset_left == 0
        : progress == AWAIT_RESET ? held + reset_left <= 100
        : progress == CAPTURE ? held <= TIMEOUT + 52 && reset_left == 0
        : progress == DONE && held <= TIMEOUT + 53 && reset_left == 0);
    if (!dut.adapter.accesses_valid) nothing_is_held: assert (held == 0);

    a_write_waits_for_its_turn: cover (progress == JOIN_ORDER && dut.registers.waited_q == 3);
    a_soft_reset_begins: cover (progress == AWAIT_RESET);
end
