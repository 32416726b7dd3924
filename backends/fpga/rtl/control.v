// The AXI4-Lite registers of ap_ctrl_hs: control at 0x00, interrupts from 0x04, and the arguments'
// words from 0x10.
module cyclebench_control #(parameter WORDS = 1) (
    input  wire        clk,
    input  wire        reset,

    input  wire        awvalid,
    output wire        awready,
    input  wire [5:0]  awaddr,
    input  wire        wvalid,
    output wire        wready,
    input  wire [31:0] wdata,
    input  wire [3:0]  wstrb,
    output wire        bvalid,
    input  wire        bready,
    input  wire        arvalid,
    output wire        arready,
    input  wire [5:0]  araddr,
    output reg         rvalid,
    input  wire        rready,
    output reg  [31:0] rdata,

    output wire        interrupt,
    output reg         start,  // stays until `done`
    input  wire        idle,
    input  wire        done,
    output reg  [32*WORDS-1:0] arguments
);
    localparam [3:0] CONTROL = 0, GLOBAL_ENABLE = 1, ENABLES = 2, STATUS = 3, ARGUMENTS = 4;
    localparam [1:0] ADDRESS = 0, DATA = 1, RESPONSE = 2;

    reg [1:0] phase;
    reg [3:0] written;
    assign awready = phase == ADDRESS, wready = phase == DATA, bvalid = phase == RESPONSE;
    assign arready = !rvalid;
    wire writes = wvalid && wready, reads = arvalid && arready;
    wire writes_low = writes && wstrb[0];

    reg       was_done, global_enable;
    reg [1:0] enables, status;  // of the interrupts for done and for ready
    assign interrupt = global_enable && |status;

    integer i;
    always @(posedge clk) begin
        if (awvalid && awready) {phase, written} <= {DATA, awaddr[5:2]};
        if (writes) phase <= RESPONSE;
        if (bvalid && bready) phase <= ADDRESS;

        for (i = 0; i < 4 * WORDS; i = i + 1)
            if (writes && written == ARGUMENTS + i[5:2] && wstrb[i % 4])
                arguments[8*i +: 8] <= wdata[8*(i%4) +: 8];
        if (writes_low && written == GLOBAL_ENABLE) global_enable <= wdata[0];
        if (writes_low && written == ENABLES) enables <= wdata[1:0];
        status <= status ^ (writes_low && written == STATUS ? wdata[1:0] : 2'b00) |
                  (done ? enables : 2'b00);
        start <= start && !done || writes_low && written == CONTROL && wdata[0];
        was_done <= done || was_done && !(reads && araddr[5:2] == CONTROL);

        rvalid <= reads || rvalid && !rready;
        if (reads) begin
            case (araddr[5:2])
                CONTROL:       rdata <= {28'd0, was_done, idle, was_done, start};
                GLOBAL_ENABLE: rdata <= {31'd0, global_enable};
                ENABLES:       rdata <= {30'd0, enables};
                STATUS:        rdata <= {30'd0, status};
                default:       rdata <= 0;
            endcase
            for (i = 0; i < WORDS; i = i + 1)
                if (araddr[5:2] == ARGUMENTS + i[3:0]) rdata <= arguments[32*i +: 32];
        end

        if (reset) {phase, rvalid, start, was_done, global_enable, enables, status} <= 0;
    end
endmodule
