# Builds NAME.noff from each NAME.c here and in shell/. The NOFF files are committed, so only changing a program needs the compiler.

BUN ?= bun
MIPS_CC ?= mipsel-linux-gnu-gcc
OPTIMISE ?= -O0

MIPS_FLAGS := -march=mips1 -mfp32 -msoft-float -mno-abicalls -fno-pic -G0 -mno-check-zero-division \
	-ffreestanding -nostdlib -fno-stack-protector -ffunction-sections -Wall -Wextra -I.
LINK_FLAGS := -static -no-pie -T noff.ld -Wl,--gc-sections,--build-id=none
RUNTIME := start.S memory.c
PROGRAMS := $(patsubst %.c,%.noff,$(filter-out $(RUNTIME),$(wildcard *.c shell/*.c)))

.PHONY: all compiler
all: $(PROGRAMS)

# These are not benchmarks, and should leave room on the disk.
shell/%.noff: OPTIMISE = -Os

# A program takes a moment to build, so each is always rebuilt: a checkout's file times say nothing.
%.noff: %.c compiler
	$(MIPS_CC) $(MIPS_FLAGS) $(OPTIMISE) $(LINK_FLAGS) -o $*.elf $(RUNTIME) $<
	"$(BUN)" elf-to-noff.ts $*.elf $@

compiler:
	@command -v $(MIPS_CC) >/dev/null || \
		{ echo "$(MIPS_CC) is missing; install Debian's gcc-mipsel-linux-gnu, or set MIPS_CC" >&2; exit 1; }
