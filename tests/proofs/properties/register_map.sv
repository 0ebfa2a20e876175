// What a write does to the banks, as docs/registers.md gives it.

module register_map (
    input state_t old,
    input [11:0] address,
    input [31:0] value,
    output state_t updated
);
    always @* begin
        updated = old;
        if (address == 'h110 || address == 'h130) updated.front.compare_mask = value[7:0];
        if (address == 'h114 || address == 'h134) updated.front.write_mask = value[7:0];
        if (address == 'h118 || address == 'h138) updated.front.reference = value[7:0];
        if (address == 'h11c || address == 'h13c)
            {updated.front.compare, updated.front.depth_fail, updated.front.pass, updated.front.fail} = value[11:0];
        if (address == 'h120 || address == 'h130) updated.back.compare_mask = value[7:0];
        if (address == 'h124 || address == 'h134) updated.back.write_mask = value[7:0];
        if (address == 'h128 || address == 'h138) updated.back.reference = value[7:0];
        if (address == 'h12c || address == 'h13c)
            {updated.back.compare, updated.back.depth_fail, updated.back.pass, updated.back.fail} = value[11:0];
        if (address == 'h140)
            {updated.depth_compare, updated.stencil_test, updated.bounds_test, updated.depth_write, updated.depth_test} =
                value[6:0];
        if (address == 'h144) updated.min = value;
        if (address == 'h148) updated.max = value;
        if (address == 'h14c && (value == 0 || (value >= D16 && value <= D32FS8))) updated.format = value[7:0];
    end
endmodule
