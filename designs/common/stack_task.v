// The registers of our accelerators. Writing an address to register 0 fetches the line there, which
// describes a task, and starts it. Register 4 counts the tasks that are done, and 8 says that one is not.
module stack_task (
    input  wire         clk,
    input  wire         rst,
    input  wire         reg_write,
    input  wire [  7:0] reg_address,
    input  wire [ 31:0] reg_data,
    output wire [ 31:0] reg_value,
    output reg          request,  // Nothing else uses the bus then.
    output reg  [ 31:0] address,
    input  wire         reply,
    input  wire [511:0] reply_data,
    output reg  [255:0] words,
    output reg          running,
    input  wire         finish,
    output wire         irq,
    output reg          busy
);
    reg [31:0] done;
    wire rings = reg_write && reg_address == 0 && !busy;

    assign reg_value = reg_address == 4 ? done : {31'b0, reg_address == 8 && busy};
    assign irq = running && finish;

    always @(posedge clk) begin
        if (rings) address <= reg_data;
        if (reply) words <= reply_data[255:0];
        request <= !rst && rings;
        running <= !rst && !irq && (running || reply);
        busy <= !rst && !irq && (busy || rings);
        done <= rst ? 0 : done + {31'b0, irq};
    end
endmodule
