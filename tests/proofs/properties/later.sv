// A value, some clocks later. A reset makes all that is on its way zero.

module later #(parameter WIDTH = 1, CLOCKS = 1) (
    input clock, reset,
    input [WIDTH-1:0] now,
    output [WIDTH-1:0] then
);
    reg [WIDTH*CLOCKS-1:0] line;
    always @(posedge clock) line <= reset ? 0 : {line, now};
    assign then = line[WIDTH*(CLOCKS-1) +: WIDTH];
endmodule
