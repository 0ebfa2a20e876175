// The Ethernet link's stream from the host, for any datagrams: lost, repeated, damaged or out of order. The core gets each beat
// once and in order, from a datagram that was accepted at the very offset that was due.

`define RESET_CLOCKS 5
`include "from_reset.svh"

// What the parser gives: a header, at most `beats_due` beats, and perhaps `accept` after all of them. A beat takes more than four
// clocks on the wire.
localparam ACCESSES = 6;
wire [31:0] offset = dut.header[95:64];
reg [3:0] recent_events = 0;
reg [134:0] last_header;
reg [6:0] beats;
reg is_open;
always @(posedge clock) begin
    {recent_events, last_header} <= {recent_events[2:0], dut.has_header || dut.has_beat || dut.accept, dut.header, dut.beats_due};
    beats <= dut.has_header ? 0 : beats + dut.has_beat;
    is_open <= running && (dut.has_header || is_open && !dut.accept);
end
always @* begin
    assume (dut.has_header + dut.has_beat + dut.accept <= (running && recent_events == 0 ? 1 : 0));
    if (!dut.has_header) assume ({dut.header, dut.beats_due} == last_header);
    if (dut.has_beat) assume (is_open && beats < dut.beats_due);
    if (dut.accept) assume (is_open && beats == dut.beats_due);
    assume (dut.ram.watched == watched[$bits(dut.ram.watched)-1:0]);
end

localparam CAPACITY = 1 << $bits(dut.ram.watched);
reg [31:0] due;
reg [128:0] candidate, kept;
wire joins = dut.accept && offset == due && dut.fits_q, is_given = dut.host_beats_valid && dut.host_beats_ready;
always @(posedge clock) begin
    due <= !running ? 0 : joins ? due + beats : due;
    if (dut.has_beat && 16'(offset + beats) == watched) candidate <= {dut.header[11:8] == ACCESSES, dut.beat};
    if (joins && 16'(watched - due) < beats) kept <= candidate;
end
`COUNT(queued, dut.has_read.late)
`COUNT(given, is_given)
wire [15:0] used = dut.used_q, written = due + beats - dut.writes_q;
wire [1:0] on_their_way = dut.has_read.stages_0_q + dut.has_read.stages_1_q + dut.has_read.stages_2_q;

counted_fifo #(129) queue (
    .running, .entered(queued), .left(given), .watched, .kept, .promised({4'd0, on_their_way}), `COUNTED(dut.queue, dut.queued)
);

always @* if (running) begin
    if (dut.host_beats_valid && given == watched) each_beat_is_the_hosts: assert (dut.host_beats_data == kept);
    only_accepted_beats_are_read: assert (used == 16'(queued + on_their_way) && 16'(due - used) <= CAPACITY && (!dut.has_unread_q || used != due[15:0]));
    the_host_is_told_what_has_arrived: assert (dut.status[31:0] == due);

    if (is_between(used, watched, due)) the_ring_keeps_the_beat: assert (dut.ram.word == kept);
    if (is_open) no_beat_is_spare: assert (beats <= last_header[6:0]);
    if (is_open && dut.fits_q) the_datagram_has_its_place: assert (16'(due - used) + last_header[6:0] <= CAPACITY
        && dut.write_address_q == written[$bits(dut.ram.watched)-1:0]);
    if (is_open && dut.fits_q && last_header[102:71] == due && is_between(due, watched, written)) the_ring_keeps_the_candidate: assert (dut.ram.word == candidate);
    a_beat_is_given: cover (is_given && given == watched && kept != 0);
    a_datagram_is_out_of_order: cover (dut.accept && !joins);
end
