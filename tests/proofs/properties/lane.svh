// One lane of the pipeline does what a machine would that took each job whole, in one clock, by Vulkan's rules.
// Jobs come on any clocks, at any addresses. The machine keeps one sample, and the solver chooses which.

job_t job;
assign job = dut.has_job ? dut.job : 0;
wire [$bits(dut.control.read_address)-1:0] watched = `LANE.depths.ram.watched;
wire [$bits(watched)-1:0] address = job.address;
wire hits = dut.has_job && address == watched;
always @* assume (`LANE.stencils.ram.watched == watched);
always @* if (dut.reset) assume (!dut.has_job);

// The machine.
state_t state, written;
stored_t stored, seen, updated;
outcome_t outcome;
register_map map (.old(state), .address(dut.write[43:32]), .value(dut.write[31:0]), .updated(written));
vulkan_rules rules (.state, .job, .fragment(`SAMPLE), .old(seen), .updated, .outcome);
always @(posedge clock) begin
    if (job.operation == WRITE) state <= written;
    if (hits) stored <= updated;
    if (dut.reset || (job.operation == WRITE && written.format != state.format)) stored <= 0;
    if (dut.reset) state <= 0;
end

`ifdef BLANKS
`include "blanks.svh"
`else
assign seen = stored;
`endif

// The machine's past, for each step of the pipeline.
state_t state_in_fetch;
stored_t stored_in_decide, stored_in_write;
job_t answered;
outcome_t expected;
wire has_answer, answer_hits;
later #($bits(state), 1) fetch (clock, dut.reset, state, state_in_fetch);
later #($bits(stored), 4) decide (clock, dut.reset, seen, stored_in_decide);
later #($bits(stored), 5) write (clock, dut.reset, stored, stored_in_write);
later #(2 + $bits(job) + $bits(outcome), 5) answer (
    clock, dut.reset, {dut.has_job, hits, job, outcome}, {has_answer, answer_hits, answered, expected}
);
wire decide_hits;
later #(1, 4) hit (clock, dut.reset, hits, decide_hits);

// The tile keeps two flags with each depth.
function automatic [33:0] key(input [31:0] depth);
    key = {depth[30:0] > 31'h7f800000, depth[31] && depth[30:0] != 0, depth};
endfunction

wire is_float = state_in_fetch.format == D32F || state_in_fetch.format == D32FS8;
wire is_24_bits = state_in_fetch.format == X8D24 || state_in_fetch.format == D24S8;
wire is_16_bits = state_in_fetch.format == D16 || state_in_fetch.format == D16S8;
wire has_stencil = state_in_fetch.format >= S8 && state_in_fetch.format <= D32FS8;
wire [1:0] unused_bytes = state.format == D32F || state.format == D32FS8 ? 0
    : state.format == X8D24 || state.format == D24S8 ? 1 : 2;

always @* if (started) begin
    every_job_is_answered_once: assert (dut.done == has_answer);
    if (has_answer) the_answer_has_its_tag: assert (dut.tag == answered.tag);
    if (answer_hits && expected.known) begin
        the_sample_passes_as_in_vulkan: assert (`ANSWER[8] == expected.passed);
        the_cause_of_a_failure_is_counted: assert (
            {`LANE.tested, `LANE.failed_bounds, `LANE.failed_stencil, `LANE.failed_depth}
                == {expected.tested, expected.failed_bounds, expected.failed_stencil, expected.failed_depth});
        if (answered.operation == READ) a_read_gives_the_stored_byte: assert (`ANSWER[7:0] == expected.value);
    end

    a_job_sees_the_state_written_before_it: assert (state_in_fetch == {
        dut.control.banks.front, dut.control.banks.back, dut.control.banks.depth_control,
        dut.control.banks.bounds_min, dut.control.banks.bounds_max, dut.control.banks.format_q});
    the_format_is_decoded: assert (dut.control.banks.traits
        == {is_float, is_24_bits, has_stencil, is_float || is_24_bits || is_16_bits});

    if (decide_hits && stored_in_decide.depth_known)
        a_job_sees_the_latest_depth: assert (`LANE.depths.at_decide == key(stored_in_decide.depth));
    if (decide_hits && stored_in_decide.stencil_known)
        a_job_sees_the_latest_stencil: assert (`LANE.stencils.at_decide == stored_in_decide.stencil);
    if (stored_in_write.depth_known)
        the_tile_holds_vulkans_depth: assert (`LANE.depths.ram.word == key(stored_in_write.depth));
    if (stored_in_write.stencil_known)
        the_tile_holds_vulkans_stencil: assert (`LANE.stencils.ram.word == stored_in_write.stencil);
    if (stored.depth_known) a_depth_fits_its_format: assert ((stored.depth & ~(32'hffffffff >> 8 * unused_bytes)) == 0);
end

always @* if (started && answer_hits && expected.known) begin
    a_sample_passes: cover (expected.passed && stored_in_write.depth_known && stored_in_write.stencil_known);
    a_sample_fails_the_bounds: cover (expected.failed_bounds);
    a_sample_fails_the_stencil_test: cover (expected.failed_stencil && expected.tested);
    a_sample_fails_the_depth_test: cover (expected.failed_depth);
    a_nan_is_tested: cover (expected.failed_depth && stored_in_write.depth[30:0] > 31'h7f800000);
    a_byte_is_read: cover (answered.operation == READ && expected.value == 8'ha5);
end

always @* if (started && !dut.reset && stored_in_decide.depth_known && stored_in_decide.stencil_known) begin
    a_store_is_forwarded_one_clock: cover (`LANE.depths.forwards_to_decide_q && `LANE.stencils.forwards_to_decide_q);
    a_store_is_forwarded_two_clocks: cover (`LANE.depths.forwards_to_compare_q && `LANE.stencils.forwards_to_compare_q);
    a_store_is_forwarded_three_clocks: cover (`LANE.depths.comparing.forwards && `LANE.stencils.comparing.forwards);
    a_store_is_forwarded_four_clocks: cover (`LANE.depths.forwards_late_to_merge_q && `LANE.stencils.forwards_late_to_merge_q);
    a_store_is_forwarded_five_clocks: cover (`LANE.depths.merging.forwards && `LANE.stencils.merging.forwards);
end
