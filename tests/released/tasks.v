// Every system task, in one block so that their order is defined.
module reporter(input clk, input [3:0] n, input [7:0] a);
  wire signed [7:0] s = a;
  task say(input [7:0] value);
    $display("task %0d", value);
  endtask
  always @(posedge clk) begin
    if (n == 0) $display("%m: %d|%0d|%5d|%h|%x|%o|%b|%0b", a, a, a, a, a, a, a, n);
    if (n == 1) $display("%d|%0d|%c|%s|100%%|\t|\\|\"", s, s, 8'd65 + n, "text");
    if (n == 1) $display("%h %d", {a, 62'd5}, {a, 62'd5});
    if (n == 2) begin
      $write("no newline, ");
      $write("then one\n");
      $display(a, " and ", n);
      $displayh(a);
      $displayb(a);
      $displayo(a);
      $display;
    end
    if (n == 3) $display("at %0t, %0d", $time, $time);
    if (n == 3) $fdisplay(32'h8000_0001, "descriptor %0d", a);
    if (n == 3) say(a);
    if (n == 4) $info("note %0d", a);
    if (n == 4) $warning("care %0d", a);
`ifdef FAIL
    if (n == 5) $error("wrong %h", a);
    assert (n != 6);
    assert (n != 7) else $error("seven");
    if (n == 8) $fatal(1, "the end %0d", n);
`endif
    if (n == 9) $finish;
  end
endmodule

module tasks(input clk, input [7:0] a, output reg [3:0] n = 0);
  always @(posedge clk) n <= n + 1;
  reporter r(clk, n, a);
endmodule
