// From the walker to the reply stream: each block of a Test packet goes through the stage once, and each record
// and each beat comes out once, in order, for any commands and any stalls.

localparam SLICES = `LANES > 16 ? 1 : 16 / `LANES, TO_THE_STAGE = 7, TO_THE_PACKER = TO_THE_STAGE + 5 + SLICES;
localparam BEGIN = 1, MASK = 2, DATA = 3, BYTES = 4, FENCE = 5;

// Most pipelines have no reset. They run empty during the core's, which lasts 48 clocks.
wire reset = dut.registers.reset;
wire [5:0] reset_left = dut.registers.reset_left_q;
wire flushed = started && reset_left < 16;
reg queues_started = 0;
always @(posedge clock) queues_started <= started;
always @* if (started && !queues_started) the_reset_begins: assert (reset && reset_left == 48);

// Blocks.
wire visits = dut.walker.visits_valid && dut.walker.visits_ready && !dut.walker.visits_data[27] && !reset
    && dut.sequencer.header_q[2:0] == TEST;
wire [9:0] position = dut.walker.visits_data[25:16];
wire arrives, enters;
wire [9:0] arriving, entering;
later #(11, TO_THE_STAGE) to_the_stage (clock, reset, {visits, position}, {enters, entering});
later #(11, TO_THE_PACKER) to_the_packer (clock, reset, {visits, position}, {arrives, arriving});

// A block's slices enter on successive clocks, at successive addresses.
reg slices_follow;
reg [13:0] next_address;
wire [13:0] address = enters ? entering * 16 / `LANES : next_address;
always @(posedge clock) begin
    slices_follow <= (enters || slices_follow) && address % SLICES != SLICES - 1 && !reset;
    next_address <= address + 1;
end
job_t job;
assign job = dut.stage.job;
wire [2:0] reply = dut.packer.tag[2:0];

always @* if (flushed) begin
    each_block_is_tested_once: assert ((dut.stage.has_job && job.operation == TEST) == (enters || slices_follow));
    if (enters || slices_follow) each_slice_has_its_address: assert (job.address == address && !(enters && slices_follow));
    if (arrives) each_block_is_answered: assert (dut.packer.has_block && dut.packer.tag[12:3] == arriving);
    if (dut.packer.has_block && reply == MASK) each_mask_has_its_block: assert (arrives);
    if (reset) the_stage_is_idle_as_a_reset_ends: assert (!dut.stage.has_job);
    a_block_is_answered: cover (arrives && arriving != 0);
end

localparam READ_PACKET = 4;
always @* if (queues_started && dut.sequencer.phase_q != 0)
    the_planes_are_the_headers: assert ((dut.sequencer.planes_left_q & ~dut.sequencer.planes) == 0
        && dut.sequencer.brings_planes_q == (dut.sequencer.planes != 0 && dut.sequencer.header_q[2:0] != READ_PACKET));

// Records.
wire [15:0] mask = dut.packer.earlier_mask_16;
wire has_record = dut.packer.has_block && (reply == BEGIN || reply == DATA || (reply == MASK && mask != 0));
wire [31:0] record = reply == BEGIN ? 1 << 30 : reply == DATA ? 3 << 30
    : {2'd2, 2'd0, dut.packer.tag[12:8], 2'd0, dut.packer.tag[7:3], mask};
wire is_whole_beat = dut.packer.has_block && (reply == BYTES || reply == FENCE);
reg [127:0] records;
reg [1:0] place;
reg beat_is_due, beat_has_records;
wire [127:0] earlier_records = records & ~({128{1'b1}} << 32 * place);
wire ends_beat = is_whole_beat || (has_record && (place == 3 || reply == DATA));
always @(posedge clock) begin
    if (has_record) records <= earlier_records | {96'b0, record} << 32 * place;
    place <= reset || ends_beat ? 0 : place + has_record;
    {beat_is_due, beat_has_records} <= {ends_beat, ends_beat && has_record};
end

always @* if (queues_started) begin
    each_beat_is_sent_once: assert (dut.packer.has_reply == beat_is_due || reset);
    if (beat_has_records && !reset) a_beat_has_its_records: assert (dut.packer.reply[127:0] == records);
    records_wait_for_their_beat: assert (dut.packer.place_q == place
        && (dut.packer.reply[127:0] & ~({128{1'b1}} << 32 * place)) == earlier_records);
    a_mask_is_sent: cover (flushed && beat_has_records && records[63:62] == 2);
end

// Streams. The outbox takes its beats with no handshake, so it must never be full when one comes.
queue_rules #(129, 5) outbox (
    .clock, .started(queues_started), .reset,
    .push(dut.packer.has_reply), .pushed(dut.packer.reply), .promised(6'd0),
    .valid(dut.replies_valid), .ready(dut.replies_ready), .data({dut.replies_last, dut.replies_data}),
    `INSIDE(dut.outbox.control, dut.outbox.entries)
);
