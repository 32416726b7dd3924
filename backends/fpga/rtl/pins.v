// The design behind three pins, for a place and route on a small device. A shift register gives all
// its inputs, and its outputs are folded into one bit, so that none of its logic can be left out.
module cyclebench_pins (input wire clk, input wire in, output reg out);
    localparam BITS = 5 + `SEED_BITS + `FED_BITS + 96 + `LOAD_BITS;

    reg [BITS-1:0] chain;
    wire restore, advance, seeding, fill, load, alarm, ends;
    wire [`SEED_BITS-1:0] seeds_in, unused_seeds;
    wire [`FED_BITS-1:0] fed;
    wire [31:0] fill_row, load_memory, load_address;
    wire [`LOAD_BITS-1:0] load_data;
    assign {load_memory, load_address, load_data, fill_row, seeds_in, fed, load, fill, seeding,
            advance, restore} = chain;

    wire [`FILL_BITS-1:0] fill_data;
    wire [`REPORT_BITS-1:0] report;
    cyclebench_initial_rows initial_rows (clk, fill_row, fill_data);
    cyclebench_design copy (clk, restore, advance, seeding, seeds_in, unused_seeds, fed, fill, fill_row,
        fill_data, load, load_memory, load_address, load_data, alarm, ends, report);

    // The digest, in the report's lowest bits, depends on every output.
    reg [65:0] held;
    always @(posedge clk) {chain, held, out} <= {chain[BITS-2:0], in, alarm, ends, report[63:0], ^held};
endmodule
