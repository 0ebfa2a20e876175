// The register port keeps AXI4-Lite's rules: a response follows its request, comes once, and stays until it is taken.

wire takes_address = dut.s_axil_awvalid && dut.s_axil_awready, takes_data = dut.s_axil_wvalid && dut.s_axil_wready;
wire takes_read = dut.s_axil_arvalid && dut.s_axil_arready;
wire ends_write = dut.s_axil_bvalid && dut.s_axil_bready, ends_read = dut.s_axil_rvalid && dut.s_axil_rready;

// Requests without a response.
reg [1:0] addresses, datas, reads;
reg was_reset;
always @(posedge clock) begin
    addresses <= dut.reset ? 0 : addresses + takes_address - ends_write;
    datas <= dut.reset ? 0 : datas + takes_data - ends_write;
    reads <= dut.reset ? 0 : reads + takes_read - ends_read;
    was_reset <= dut.reset;
end

stream_rules #(2) b (clock, started, dut.reset, dut.s_axil_bvalid, dut.s_axil_bready, dut.s_axil_bresp);
stream_rules #(34) r (clock, started, dut.reset, dut.s_axil_rvalid, dut.s_axil_rready, {dut.s_axil_rresp, dut.s_axil_rdata});
// The value of a read means nothing, and may change.
wire is_write = dut.adapter.accesses_data[44];
stream_rules #(46) accesses (
    clock, started, dut.reset, dut.adapter.accesses_valid, dut.adapter.accesses_ready,
    is_write ? dut.adapter.accesses_data : {2'b0, dut.adapter.accesses_data[43:32], 32'b0}
);

always @* if (started) begin
    if (was_reset) a_reset_leaves_no_response: assert (!dut.s_axil_bvalid && !dut.s_axil_rvalid);
    if (dut.s_axil_bvalid) a_write_response_has_its_request: assert (addresses != 0 && datas != 0 && !dut.s_axil_bresp[0]);
    if (dut.s_axil_rvalid) a_read_response_has_its_request: assert (reads != 0 && !dut.s_axil_rresp[0]);
    no_request_is_forgotten: assert (addresses == dut.adapter.has_write_address_q + dut.s_axil_bvalid
        && datas == dut.adapter.has_write_data_q + dut.s_axil_bvalid
        && reads == dut.adapter.has_read_address_q + dut.s_axil_rvalid);
    if (dut.adapter.accesses_valid) an_access_has_its_request: assert (is_write
        ? dut.adapter.has_write_address_q && dut.adapter.has_write_data_q && !dut.s_axil_bvalid
        : dut.adapter.has_read_address_q && !dut.s_axil_rvalid);

    data_comes_before_its_address: cover (datas > addresses);
    a_write_is_answered: cover (ends_write && reads != 0);
    a_read_is_answered: cover (ends_read && dut.s_axil_rdata != 0);
end
