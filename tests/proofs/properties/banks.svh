// Each bank changes only by a write that names it, and then as the register map says. Each register reads back.

always @* if (dut.reset) assume (!dut.write_enable);

state_t state, before_write, after_write;
assign state = {dut.front, dut.back, dut.depth_control, dut.bounds_min, dut.bounds_max, dut.format_q};
wire was_reset, wrote;
wire [11:0] address, read_address;
wire [31:0] value;
later #(1 + $bits(state) + 12, 1) last_clock (
    clock, 1'b0, {dut.reset, state, dut.window_address}, {was_reset, before_write, read_address}
);
later #(1 + 12 + 32, 2) landing (clock, dut.reset, {dut.write_enable, dut.write}, {wrote, address, value});
register_map map (.old(before_write), .address, .value, .updated(after_write));

wire names_front = wrote && (address[11:4] == 'h11 || address[11:4] == 'h13);
wire names_back = wrote && (address[11:4] == 'h12 || address[11:4] == 'h13);
wire names_depth = wrote && address[11:4] == 'h14;
localparam DEPTH_BANK = 7 + 32 + 32 + 8;

// A register reads back if writing what was read would change nothing.
state_t rewritten;
register_map read_back (.old(before_write), .address(read_address), .value(dut.window_value), .updated(rewritten));
wire is_readable = read_address[1:0] == 0
    && (read_address[11:4] == 'h11 || read_address[11:4] == 'h12 || read_address[11:4] == 'h14);

always @* if (started) begin
    if (was_reset) a_reset_clears_the_banks: assert (state == 0);
    else begin
        if (!names_front) the_front_bank_is_left_alone: assert (state.front == before_write.front);
        if (!names_back) the_back_bank_is_left_alone: assert (state.back == before_write.back);
        if (!names_depth) the_depth_bank_is_left_alone: assert (state[DEPTH_BANK-1:0] == before_write[DEPTH_BANK-1:0]);
        if (wrote) a_write_does_what_the_map_says: assert (state == after_write);
        the_banks_can_be_read: assert (dut.window_readable == is_readable);
        if (is_readable) a_read_gives_what_was_written: assert (rewritten == before_write);

        only_the_front_changes: cover (state.front != before_write.front && state.back != 0 && !names_back);
        only_the_back_changes: cover (state.back != before_write.back && state.front != 0 && !names_front);
        both_faces_change: cover (state.front != before_write.front && state.back != before_write.back);
        the_format_changes: cover (state.format == D24S8 && before_write.format == D32F);
        a_value_is_read: cover (is_readable && dut.window_value == 'hdeadbeef);
    end
end
