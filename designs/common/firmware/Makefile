# Builds the RAM images. They are committed, so only a change to the firmware needs a cross
# compiler. They live beside soc_ram.v, where its $readmemh looks for them.

CROSS  ?= riscv64-unknown-elf-
CFLAGS  = $(TARGET) -std=c11 -O2 -Wall -Wextra -ffreestanding -nostdlib
LDFLAGS = -Wl,--defsym=RAM_BASE=$(RAM_BASE) -T link.ld -Wl,--no-warn-rwx-segments
SOURCES = start.S main.c programs.c exercise.S

# An image fills the RAM, so that no simulator has to choose a value for the rest.
RAM_BYTES = 8192

TARGET   = -mabi=ilp32
RAM_BASE = 0

all: ../rv32im.hex ../rv32i.hex ../rv64imc.hex

rv32im.elf rv32i.elf rv64imc.elf: %.elf: $(SOURCES) firmware.h link.ld Makefile
	$(CROSS)gcc -march=$* $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.S %.c,$^)

rv32i.elf: arithmetic.c

# Rocket's memory map is fixed; see rocket_soc.v.
rv64imc.elf: TARGET   = -mabi=lp64 -mcmodel=medany -DIO_BASE=0x40000000
rv64imc.elf: RAM_BASE = 0x80000000

%.bin: %.elf
	$(CROSS)objcopy -O binary $< $@
	truncate --size $(RAM_BYTES) $@

../%.hex: %.bin
	od --endian=little -v -A n -t x4 -w32 $< | cut -c 2- > $@

clean:
	rm -f *.elf *.bin

.PHONY: all clean
.DELETE_ON_ERROR:
