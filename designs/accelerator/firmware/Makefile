# Builds the RAM image with Clang and LLD. It is committed, so only a change to the firmware needs
# them. The start-up code and the memory layout are those of the other SoCs.

COMMON  = ../../common/firmware
CFLAGS  = --target=riscv32 -march=rv32im -mabi=ilp32 -mno-relax -std=c11 -O2 -Wall -Wextra \
          -ffreestanding -nostdlib
LDFLAGS = -fuse-ld=lld -Wl,--defsym=RAM_BASE=0 -Wl,-T,$(COMMON)/link.ld

../firmware.hex: firmware.bin
	od --endian=little -v -A n -t x4 -w32 $< | cut -c 2- > $@

# The image fills the RAM, so that no simulator has to choose a value for the rest.
firmware.bin: firmware.elf
	llvm-objcopy -O binary $< $@
	truncate --size 8192 $@

firmware.elf: $(COMMON)/start.S main.c $(COMMON)/firmware.h $(COMMON)/link.ld Makefile
	clang $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.S %.c,$^)

clean:
	rm -f *.elf *.bin

.PHONY: clean
.DELETE_ON_ERROR:
