// Vulkan's rules for one sample, from the chapter "Fragment Operations". This shares nothing with the RTL.

module vulkan_rules (
    input state_t state,
    input job_t job,
    input sample_t fragment,
    input stored_t old,
    output stored_t updated,
    output outcome_t outcome
);
    wire is_float = state.format == D32F || state.format == D32FS8;
    wire has_stencil = state.format >= S8 && state.format <= D32FS8;
    wire [31:0] depth_bits = is_float ? 32'hffffffff
        : state.format == X8D24 || state.format == D24S8 ? 32'hffffff
        : state.format == D16 || state.format == D16S8 ? 32'hffff : 0;
    wire has_depth = depth_bits != 0;

    function automatic holds(input [2:0] op, input signed [32:0] a, input signed [32:0] b);
        case (op)
            NEVER: holds = 0;
            LESS: holds = a < b;
            EQUAL: holds = a == b;
            LESS_OR_EQUAL: holds = a <= b;
            GREATER: holds = a > b;
            NOT_EQUAL: holds = a != b;
            GREATER_OR_EQUAL: holds = a >= b;
            ALWAYS: holds = 1;
        endcase
    endfunction

    // IEEE 754 orders floats as integers with a sign and a magnitude.
    function automatic signed [32:0] rank(input [31:0] depth);
        rank = !is_float ? {1'b0, depth & depth_bits} : depth[31] ? -{2'b0, depth[30:0]} : {2'b0, depth[30:0]};
    endfunction

    function automatic depth_holds(input [2:0] op, input [31:0] a, input [31:0] b);
        if (is_float && (a[30:0] > 31'h7f800000 || b[30:0] > 31'h7f800000))
            depth_holds = op == NOT_EQUAL || op == ALWAYS;
        else
            depth_holds = holds(op, rank(a), rank(b));
    endfunction

    function automatic [7:0] apply(input [2:0] op, input [7:0] value, input [7:0] reference);
        case (op)
            KEEP: apply = value;
            ZERO: apply = 0;
            REPLACE: apply = reference;
            INCREMENT_AND_CLAMP: apply = value == 255 ? 255 : value + 1;
            DECREMENT_AND_CLAMP: apply = value == 0 ? 0 : value - 1;
            INVERT: apply = ~value;
            INCREMENT_AND_WRAP: apply = value + 1;
            DECREMENT_AND_WRAP: apply = value - 1;
        endcase
    endfunction

    face_t face;
    assign face = job.back ? state.back : state.front;
    wire [7:0] reference = job.own_reference ? fragment.stencil : face.reference;
    wire tests_bounds = has_depth && state.bounds_test;
    wire tests_stencil = has_stencil && state.stencil_test;
    wire tests_depth = has_depth && state.depth_test;

    wire in_bounds = !tests_bounds
        || (depth_holds(GREATER_OR_EQUAL, old.depth, state.min) && depth_holds(LESS_OR_EQUAL, old.depth, state.max));
    wire stencil_passes = !tests_stencil
        || holds(face.compare, {25'b0, reference & face.compare_mask}, {25'b0, old.stencil & face.compare_mask});
    wire depth_passes = !tests_depth || depth_holds(state.depth_compare, fragment.depth, old.depth);
    wire [2:0] op = !stencil_passes ? face.fail : !depth_passes ? face.depth_fail : face.pass;

    always @* begin
        updated = old;
        outcome = 0;
        outcome.known = 1;
        if (job.operation == TEST && fragment.covered) begin
            outcome.tested = 1;
            outcome.failed_bounds = !in_bounds;
            outcome.failed_stencil = in_bounds && !stencil_passes;
            outcome.failed_depth = in_bounds && stencil_passes && !depth_passes;
            outcome.passed = in_bounds && stencil_passes && depth_passes;
            if (in_bounds && tests_stencil)
                updated.stencil = (old.stencil & ~face.write_mask) | (apply(op, old.stencil, reference) & face.write_mask);
            if (outcome.passed && tests_depth && state.depth_write) updated.depth = fragment.depth & depth_bits;

            // What follows from an unknown value is unknown.
            if (((tests_bounds || tests_depth) && !old.depth_known) || (tests_stencil && !old.stencil_known)) begin
                outcome.known = 0;
                if (tests_depth && state.depth_write) updated.depth_known = 0;
                if (tests_stencil) updated.stencil_known = 0;
            end
        end

        // The unit's own jobs, which clear, load and store an attachment.
        if (job.operation == FILL && fragment.covered) begin
            if (job.fill_depth && has_depth) {updated.depth_known, updated.depth} = {1'b1, fragment.depth & depth_bits};
            if (job.fill_stencil && has_stencil) {updated.stencil_known, updated.stencil} = {1'b1, fragment.stencil};
        end
        if (job.operation == READ)
            case (job.plane)
                1: {outcome.known, outcome.value} = {old.depth_known, old.depth[7:0]};
                2: {outcome.known, outcome.value} = {old.depth_known, old.depth[15:8]};
                4: {outcome.known, outcome.value} = {old.depth_known, old.depth[23:16]};
                8: {outcome.known, outcome.value} = {old.depth_known, old.depth[31:24]};
                16: {outcome.known, outcome.value} = {old.stencil_known, old.stencil};
                default: outcome.known = 0;
            endcase
    end
endmodule
