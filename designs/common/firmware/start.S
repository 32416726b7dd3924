/* The reset vector. It gives every register and variable a value, so that a second reset repeats
 * the first, and so that a four-state simulator sees no x when a function saves a register. */

    .section .text.start, "ax"
    .globl  _start
_start:
.irp n, 1, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16
    li      x\n, 0
.endr
.irp n, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31
    li      x\n, 0
.endr
    la      sp, __stack_top

    la      t0, __bss_start
    la      t1, __bss_end
    j       2f
1:  sw      zero, 0(t0)
    addi    t0, t0, 4
2:  bltu    t0, t1, 1b

    j       main
