/* The firmware's place in the 8 KiB RAM of soc_platform.v, which the core sees at RAM_BASE: code
 * and constants from the reset vector at its start, then variables, and the stack down from the
 * top. */
ENTRY(_start)

MEMORY {
    ram (rwx) : ORIGIN = RAM_BASE, LENGTH = 8K
}

SECTIONS {
    .text : { *(.text.start) *(.text .text.*) } > ram
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) } > ram
    .data : { *(.data .data.* .sdata .sdata.*) } > ram
    .bss : ALIGN(4) {
        __bss_start = .;
        *(.bss .bss.* .sbss .sbss.*)
        . = ALIGN(4);
        __bss_end = .;
    } > ram
    __stack_top = ORIGIN(ram) + LENGTH(ram);
}

ASSERT(SIZEOF(.data) == 0, "a reset does not reload the RAM, so variables must start as 0")
ASSERT(__stack_top - __bss_end >= 1K, "less than 1 KiB is left for the stack")
