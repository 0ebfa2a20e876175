// The Ethernet link's stream to the host, for any acknowledgements. A beat stays in the ring until the host has acknowledged it, and
// what is read at its offset is that beat. Datagrams follow on from each other or from a rewind, and hold only written beats.

`define RESET_CLOCKS 5
`include "from_reset.svh"

localparam ADDRESS = $bits(dut.ram.watched), CAPACITY = 1 << ADDRESS, REWIND = 8;
wire [31:0] claimed = dut.header[127:96];
wire [15:0] acknowledged = dut.acknowledged_q, offset = dut.status[15:0];
`COUNT(produced, dut.write)

// The bridge writes at most two clocks after it has seen room. A header stands for a while before it is accepted, and the
// standing is left to settle before it is sent.
reg [1:0] had_room;
reg [3:0] recent_events = 0, header_stood = 0;
reg [127:0] last_header, kept;
reg [2:0] reads_watched;
reg [15:0] next_offset, never_sent;
wire [15:0] after_datagram = offset + dut.status[38:32];
wire is_unacknowledged = is_between(acknowledged, watched, produced);
wire is_news = dut.accept && dut.is_progress_q;
always @(posedge clock) begin
    {had_room, recent_events} <= {had_room[0], dut.has_room, recent_events[2:0], dut.accept || dut.sent};
    {header_stood, last_header} <= {header_stood[2:0], dut.header == last_header, dut.header};
    if (dut.write && produced == watched) kept <= dut.beat;
    reads_watched <= {reads_watched[1:0], 1'b1} & {3{running && is_unacknowledged}} & {2'b11, dut.read_address == watched[ADDRESS-1:0]};
    next_offset <= !running ? 0 : is_news && dut.header[11:8] == REWIND ? claimed : dut.sent ? after_datagram : offset;
    never_sent <= !running ? 0 : dut.sent && in_order(offset, never_sent, after_datagram) ? after_datagram : never_sent;
end
always @* begin
    if (dut.write) assume (running && had_room[1]);
    assume (dut.accept + dut.sent <= (running && recent_events == 0 ? 1 : 0));
    if (dut.accept) assume (header_stood == 4'b1111 && dut.header == last_header);
    // The host acknowledges nothing that was never sent. An acknowledgement that is old, or far off, may be anything.
    if (dut.accept) assume (!is_between(never_sent, claimed - 1, produced));
    assume (dut.ram.watched == watched[ADDRESS-1:0]);
end

always @* if (running) begin
    if (reads_watched[2] && is_unacknowledged) each_beat_is_the_units: assert (dut.read_data == kept);
    no_beat_is_overwritten: assert (dut.produced_q == produced && 16'(produced - acknowledged) <= CAPACITY);
    if (is_news) only_written_beats_are_acknowledged: assert (in_order(acknowledged, claimed, produced));
    datagrams_follow_on: assert (offset == next_offset);
    if (dut.sent) only_written_beats_are_sent: assert (dut.status[38:32] <= 16'(produced - offset));

    the_counts_are_in_order: assert (in_order(acknowledged, never_sent, produced) && 16'(never_sent - offset) <= CAPACITY);
    if (is_unacknowledged) the_ring_keeps_the_beat: assert (dut.ram.word == kept);
    a_later_beat_is_read: cover (reads_watched[2] && watched > 1 && kept != 0);
    the_host_rewinds: cover (is_news && dut.header[11:8] == REWIND && claimed != offset);
end
