// The stage between its two streams: whatever the stalls on either, each job's tag and the pipeline's answer to
// it come out once, in order.

always @* if (dut.reset) assume (!dut.jobs_valid);

wire taken = dut.jobs_valid && dut.jobs_ready;
job_t job;
assign job = dut.jobs_data;
reg [4:0] under_way;
always @(posedge clock) under_way <= dut.reset ? 0 : {under_way, taken};
wire [5:0] promised = $countones(under_way);
wire [15:0] tag;
later #(16, 5) through_the_pipeline (clock, dut.reset, job.tag, tag);

queue_rules #(16, 4) tags (
    .clock, .started, .reset(dut.reset),
    .push(under_way[4]), .pushed(tag), .promised,
    .valid(dut.tags_valid), .ready(dut.tags_ready), .data(dut.tags_data),
    `INSIDE(dut.queue, dut.queued_tags)
);
queue_rules #(9, 4) answers (
    .clock, .started, .reset(dut.reset),
    .push(under_way[4]), .pushed(dut.pipeline.answers_3), .promised,
    .valid(dut.tags_valid), .ready(dut.tags_ready), .data(dut.answers_3),
    `INSIDE(dut.queue, dut.queued_answers_3)
);

always @* if (started) begin
    the_pipeline_gets_the_job: assert (dut.pipeline.has_job == taken && dut.pipeline.job == job
        && dut.pipeline.write == dut.write && dut.pipeline.samples_3 == dut.samples_3);
    the_pipeline_holds_what_was_taken: assert (dut.pipeline.control.occupied_q == under_way);
    room_is_a_free_place: assert (dut.queue.reserved_q + dut.jobs_ready <= 16);
    a_job_is_refused: cover (dut.jobs_valid && !dut.jobs_ready && dut.queue.reserved_q == 16);
end
