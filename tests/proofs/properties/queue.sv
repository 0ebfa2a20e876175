// Every entry that is pushed comes out once, in order and unchanged, and none waits while the outlet is free.
// It follows the entries that go through the one word which the RAM remembers, and that may be any word.

module queue_rules #(parameter WIDTH = 1, ADDRESS = 4) (
    input clock, started, reset,
    input push,
    input [WIDTH-1:0] pushed,
    // Places that are reserved, but not yet pushed.
    input [5:0] promised,
    input valid, ready,
    input [WIDTH-1:0] data,
    // The inside of the queue, which only the induction needs.
    input [ADDRESS-1:0] head, tail, watched,
    input [WIDTH-1:0] word,
    input [5:0] reserved,
    input unread, released
);
    localparam SIZE = 1 << ADDRESS;
    reg [ADDRESS:0] count;
    reg [ADDRESS-1:0] oldest;
    reg [WIDTH-1:0] kept;
    reg was_idle;
    wire pop = valid && ready;
    wire [ADDRESS-1:0] free = oldest + count, unseen = oldest + valid, ahead_of_watched = watched - oldest;

    always @(posedge clock) begin
        count <= reset ? 0 : count + push - pop;
        oldest <= reset ? 0 : oldest + pop;
        if (push && free == watched) kept <= pushed;
        was_idle <= started && !reset && count != 0 && !valid;
    end

    stream_rules #(WIDTH) outlet (.clock, .started, .reset, .valid, .ready, .data);

    always @* if (started) begin
        it_never_overflows: assert (count + push <= SIZE || reset);
        if (valid) nothing_is_doubled: assert (count != 0);
        if (valid && oldest == watched) entries_keep_their_order: assert (data == kept);
        if (was_idle) nothing_is_held_back: assert (valid);

        the_pointers_follow_the_count: assert (count <= SIZE && tail == free && head == unseen && unread == (count > valid));
        the_reserve_follows_the_count: assert (reserved == count + promised + released);
        if (ahead_of_watched < count) the_ram_keeps_the_entry: assert (word == kept);

        an_entry_comes_out_of_a_crowded_queue: cover (pop && oldest == watched && count > SIZE / 2 && data != 0);
    end
endmodule

// The ports of the last group above, from a `FifoControl` and a `Ram`.
`define INSIDE(control, ram) \
    .head(control.head_q), .tail(control.tail_q), .watched(ram.watched), .word(ram.word), \
    .reserved(control.reserved_q), .unread(control.unread_q), .released(control.released_q)
