// One copy of the design, with all else that the kernel has once for each.
module cyclebench_lane (
    input  wire                     clk,
    input  wire                     clear,
    input  wire                     restore,
    input  wire                     is_used,
    input  wire                     advance,
    input  wire                     is_last,      // of the cycles
    input  wire                     reports_all,
    output reg                      running,

    // Each of these two is a part of a shift register through all lanes.
    input  wire                     seeding,
    input  wire [`SEED_BITS-1:0]    seeds_in,
    output wire [`SEED_BITS-1:0]    seeds,
    input  wire                     feeding,
    input  wire [`FED_BITS-1:0]     fed_in,
    output reg  [`FED_BITS-1:0]     fed,

    input  wire                     fill,
    input  wire [31:0]              fill_row,
    input  wire [`FILL_BITS-1:0]    fill_data,
    input  wire                     load,
    input  wire [31:0]              load_memory,
    input  wire [31:0]              load_address,
    input  wire [`LOAD_BITS-1:0]    load_data,

    output reg                      pending,      // the host must see the last cycle
    input  wire                     is_chosen,
    output wire [`REPORT_BITS-1:0]  shown,
    input  wire                     is_taken
);
    wire alarm, ends;
    wire [`REPORT_BITS-1:0] report;
    reg  [`REPORT_BITS-1:0] held;
    assign shown = is_chosen ? held : 0;
    cyclebench_design copy (clk, restore, advance, seeding, seeds_in, seeds, fed, fill, fill_row,
        fill_data, load, load_memory, load_address, load_data, alarm, ends, report);

    always @(posedge clk) begin
        if (feeding) fed <= fed_in;
        if (advance) begin
            held <= report;
            pending <= running && (alarm || is_last || reports_all);
            running <= running && !ends && !is_last;
        end
        if (restore) running <= is_used;
        if (clear || is_chosen && is_taken) pending <= 0;
    end
endmodule
