// What is offered on a stream stays until it is taken. A reset may withdraw it.

module stream_rules #(parameter WIDTH = 1) (
    input clock, started, reset,
    input valid, ready,
    input [WIDTH-1:0] data
);
    reg was_waiting;
    reg [WIDTH-1:0] offered;
    always @(posedge clock) {was_waiting, offered} <= {started && valid && !ready && !reset, data};

    always @* if (started && was_waiting) begin
        an_offer_stays: assert (valid && data == offered);
        an_offer_is_taken_after_a_wait: cover (ready);
    end
endmodule
