// The queue between two blocks, whatever those do.

queue_rules #($bits(dut.back_data), 4) entries (
    .clock, .started, .reset(dut.reset),
    .push(dut.back_valid && dut.back_ready), .pushed(dut.back_data), .promised(6'd0),
    .valid(dut.front_valid), .ready(dut.front_ready), .data(dut.front_data),
    `INSIDE(dut.control, dut.entries)
);

always @* if (started) begin
    room_is_a_free_place: assert (dut.control.reserved_q + dut.back_ready <= 16);
    it_fills: cover (dut.control.reserved_q == 16);
end
