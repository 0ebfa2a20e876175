// From the areas to the reply stream: each block of a Test packet goes through the stage once, and each record
// and each beat comes out once, in order, for any commands and any stalls.

localparam SLICES = `LANES > 16 ? 1 : 16 / `LANES, TO_THE_STAGE = 10, TO_THE_PACKER = TO_THE_STAGE + 5 + SLICES;
localparam BEGIN = 1, MASK = 2, DATA = 3, BYTES = 4, FENCE = 5, RUN = 6, END = 7;

// Most pipelines have no reset. They run empty during the core's, which lasts 48 clocks.
wire reset = dut.registers.reset;
wire [5:0] reset_left = dut.registers.reset_left_q;
wire flushed = started && reset_left < 16;
reg queues_started = 0;
always @(posedge clock) queues_started <= started;
always @* if (started && !queues_started) the_reset_begins: assert (reset && reset_left == 48);

// Commands. Those that enter their queue are proved sound, and so those that leave it are taken to be.
function automatic is_sound(input [15:0] command);
    reg [2:0] operation, reply, opening;
    reg has_area, brings_planes, has_several_planes;
    {has_several_planes, brings_planes, has_area, opening, reply, operation}
        = {command[15:14], command[10:7], command[5:0]};
    is_sound = (operation != TEST || (has_area && (brings_planes || !has_several_planes)))
        && (operation == TEST || (reply != MASK && reply != RUN))
        && (opening == 0 || opening == BEGIN || opening == DATA);
endfunction
wire [15:0] command = dut.queue.front_data;
always @* if (dut.queue.front_valid) assume (is_sound(command));
always @* if (queues_started) begin
    if (flushed) each_command_is_sound: assert (is_sound(dut.decoder.reader.command));
    if (dut.sequencer.is_in_block_q && !reset) only_planes_take_several_steps: assert (dut.queue.front_valid && command[15] && command[10]);
end

// Blocks.
wire visits = dut.areas.visits_valid && dut.areas.visits_ready && !dut.areas.visits_data[27] && !reset
    && command[2:0] == TEST;
wire [9:0] position = dut.areas.visits_data[25:16];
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
    if (dut.packer.has_block && (reply == MASK || reply == RUN)) each_mask_has_its_block: assert (arrives);
    if (reset) the_stage_is_idle_as_a_reset_ends: assert (!dut.stage.has_job);
    a_block_is_answered: cover (arrives && arriving != 0);
end

// Runs: a block that passed whole, beside one that has a record or is in its run, gets none of its own.
wire [15:0] mask = dut.packer.partial_mask_16;
wire [4:0] column = dut.packer.tag[7:3], row = dut.packer.tag[12:8];
wire is_last = dut.packer.tag[13], has_runs = dut.packer.has_block && (reply == RUN || reply == END);
reg [3:0] run;
reg run_is_open, has_seen_a_block;
reg [10:0] neighbour;
wire joins = run_is_open && neighbour == {row, 1'b0, column} && mask == 16'hffff && !is_last;
always @(posedge clock) begin
    if (dut.packer.has_block) {has_seen_a_block, neighbour} <= {1'b1, row, column + 6'd1};
    if (has_runs) begin
        run <= joins ? run + 1 : is_last || mask != 0 ? 0 : run;
        run_is_open <= mask != 0 && !is_last && !(joins && run == 14);
    end
    if (reset) {run, run_is_open, has_seen_a_block} <= 0;
end
always @* if (queues_started) begin
    the_run_is_counted: assert (dut.packer.run_q == run && dut.packer.run_is_open_q == run_is_open);
    a_run_never_overflows: assert (!run_is_open || (run != 15 && has_seen_a_block));
    if (dut.packer.has_block) the_next_neighbour_is_known: assert ({dut.joiner.row_q, dut.joiner.next_column_q} == {row, column + 6'd1});
    if (has_seen_a_block) a_neighbour_is_found: assert (dut.packer.has_block
        ? dut.packer.is_neighbour == (neighbour == {row, 1'b0, column})
        : {dut.joiner.row_q, dut.joiner.next_column_q} == neighbour);
end

// Records.
wire has_record = has_runs ? is_last || (mask != 0 && !joins)
    : dut.packer.has_block && (reply == BEGIN || reply == DATA || (reply == MASK && mask != 0));
wire [31:0] record = reply == BEGIN ? 1 << 30 : reply == DATA ? 3 << 30
    : reply == MASK ? {2'd2, 2'd0, row, 2'd0, column, mask}
    : {1'b0, is_last, run, reply == RUN ? {row, column, mask} : 26'b0};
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
    records_wait_for_their_beat: assert (dut.packer.next_word_q == place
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
