// Takes the place of each RAM's two statements, and allows all that they or a real RAM may do. It remembers one
// word, at any address that the solver likes. Any other read gives anything, as does one that meets a write.

(* anyconst *) reg [$bits(read_address)-1:0] watched;
(* anyseq *) wire [$bits(read_data)-1:0] anything;
reg [$bits(read_data)-1:0] word;
wire writes_word = write && write_address == watched;

always @(posedge clock) begin
    if (read) read_data <= read_address == watched && !writes_word ? word : anything;
    if (writes_word) word <= write_data;
end
