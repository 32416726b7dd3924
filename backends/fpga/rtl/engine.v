// Obeys the commands of protocol.h, and gives out the lanes' reports. All lanes advance together,
// and stand still while an input is missing or a report is not yet out.
module cyclebench_engine #(parameter COPIES = 1) (
    input  wire         clk,
    input  wire         clear,
    input  wire         active,
    output wire         is_idle,
    output wire         advance,

    input  wire         valid,
    input  wire [511:0] beat,
    output wire         take,

    output wire         has_report,
    output wire         report_starts,
    output wire [511:0] report,
    input  wire         report_goes
);
    localparam [1:0] FETCH = 0, SEED = 1, LOAD = 2, FEED = 3;  // The commands have these numbers.
    localparam SEEDS = COPIES * `SEED_BITS, SEED_BEATS = (SEEDS + 511) / 512;
    localparam FED = COPIES * `FED_BITS, FED_BEATS = (FED + 511) / 512;

    reg [1:0]  state;
    reg [31:0] beats, rows, repeats;  // beats to go in this row, rows to go, and cycles for each
    reg [31:0] left;                  // cycles to go on the row that the lanes have
    reg [31:0] round, used, cycle, last_cycle;
    reg        reports_all, restore, sweeping, fill, load;
    reg [31:0] sweep_row, fill_row;
    reg [31:0] load_lane, load_memory, load_address, load_words, load_word;
    reg [3:0]  place;                 // in the beat, of the word to load
    reg [`LOAD_BITS-1:0] load_data;

    wire [COPIES-1:0] running, pending;
    wire is_busy = left != 0 || sweeping || fill;
    assign advance = active && left != 0 && |running && !(|pending);
    assign is_idle = state == FETCH && !is_busy && !(|pending);

    wire has_beat = active && valid;
    wire fetches = has_beat && state == FETCH && !is_busy;
    wire seeding = has_beat && state == SEED;
    wire feeding = has_beat && state == FEED && (left == 0 || left == 1 && advance);
    wire loading = has_beat && state == LOAD, ends_row = load_word + 1 == load_words;
    assign take = fetches || seeding || feeding || loading && (&place || ends_row && rows == 1);

    always @(posedge clk) begin
        if (advance) {left, cycle} <= {left - 32'd1, cycle + 32'd1};
        if (!(|running)) left <= 0;

        // The initial rows come from a ROM, so filling follows the sweep by a clock.
        {restore, fill, fill_row} <= {1'b0, sweeping, sweep_row};
        if (sweeping) {sweeping, sweep_row} <= {sweep_row != `FILL_ROWS - 1, sweep_row + 32'd1};

        if (fetches) begin
            state <= beat[1:0];
            rows <= beat[63:32];
            case (beat[1:0])
                SEED: begin
                    {reports_all, last_cycle, used, round} <= beat[160:64];
                    {restore, sweeping, sweep_row, cycle} <= {2'b11, 64'd0};
                    beats <= SEED_BEATS;
                end
                LOAD: begin
                    {load_words, load_address, load_memory, load_lane} <= beat[191:64];
                    {load_word, place} <= 0;
                end
                default: {repeats, beats} <= {beat[95:64], FED_BEATS[31:0]};
            endcase
        end

        if (seeding || feeding) beats <= beats == 1 ? FED_BEATS : beats - 1;
        if (feeding && beats == 1) left <= repeats;
        if ((seeding || feeding) && beats == 1 || loading && ends_row) begin
            rows <= rows - 1;
            if (rows == 1) state <= FETCH;
        end

        load <= loading && ends_row;
        if (load && !fetches) load_address <= load_address + 1;
        if (loading) begin
            load_data[32*load_word +: 32] <= beat[32*place +: 32];
            {load_word, place} <= {ends_row ? 32'd0 : load_word + 32'd1, place + 4'd1};
        end

        if (clear) {state, left, sweeping, load} <= 0;
    end

    wire [`FILL_BITS-1:0] fill_data;
    cyclebench_initial_rows initial_rows (clk, sweep_row, fill_data);

    // A beat enters each shift register at the top, and lane 0 is at the bottom.
    wire [SEEDS-1:0] seeds;
    wire [FED-1:0]   fed;
    wire [SEEDS+511:0] seeds_in = {beat, seeds};
    wire [FED+511:0]   fed_in = {beat, fed};

    localparam LAST_PIECE = `REPORT_BEATS - 1;
    reg  [31:0] piece, held_cycle, held_round;
    wire [COPIES-1:0] chosen = pending & -pending;
    wire [COPIES*`REPORT_BITS-1:0] shown;

    genvar n;
    generate for (n = 0; n < COPIES; n = n + 1) begin : lanes
        cyclebench_lane lane (
            .clk(clk), .clear(clear), .restore(restore), .is_used(n < used), .advance(advance),
            .is_last(cycle == last_cycle), .reports_all(reports_all), .running(running[n]),
            .seeding(seeding), .seeds_in(seeds_in[512 + n*`SEED_BITS +: `SEED_BITS]),
            .seeds(seeds[n*`SEED_BITS +: `SEED_BITS]),
            .feeding(feeding), .fed_in(fed_in[512 + n*`FED_BITS +: `FED_BITS]),
            .fed(fed[n*`FED_BITS +: `FED_BITS]),
            .fill(fill), .fill_row(fill_row), .fill_data(fill_data),
            .load(load && (load_lane == n || &load_lane)), .load_memory(load_memory),
            .load_address(load_address), .load_data(load_data),
            .pending(pending[n]), .is_chosen(chosen[n]),
            .shown(shown[n*`REPORT_BITS +: `REPORT_BITS]),
            .is_taken(report_goes && piece == LAST_PIECE));
    end endgenerate

    reg [512*`REPORT_BEATS-1:0] whole;
    integer i;
    always @* begin
        whole = 0;
        whole[95:32] = {held_cycle, held_round};
        for (i = 0; i < COPIES; i = i + 1) begin
            whole[31:0] = whole[31:0] | (chosen[i] ? i : 0);
            whole[96 +: `REPORT_BITS] = whole[96 +: `REPORT_BITS] | shown[i*`REPORT_BITS +: `REPORT_BITS];
        end
    end
    assign has_report = |pending, report_starts = piece == 0;
    assign report = whole[512*(LAST_PIECE == 0 ? 0 : piece) +: 512];

    always @(posedge clk) begin
        if (advance) {held_cycle, held_round} <= {cycle, round};
        if (report_goes) piece <= piece == LAST_PIECE ? 0 : piece + 1;
        if (clear) piece <= 0;
    end
endmodule
