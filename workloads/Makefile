# make        builds the binaries that Cohsim embeds
# make check  builds them afresh in a temporary directory, compares them with bin/, and runs them under QEMU

WORKLOADS = fft radix
SHARED = team.c options.c
CROSS = riscv64-linux-gnu-
QEMU = qemu-riscv64
OUT = bin

# Limited range makes a complex product four multiplications and not a library call.
CFLAGS = -std=gnu11 -O2 -Wall -Wextra -Werror -pthread -Iinclude -fcx-limited-range -ffunction-sections -fdata-sections
# Symbols stay, so that faults and profiles can name functions.
LDFLAGS = -static -Wl,--gc-sections,--strip-debug,--discard-locals,--build-id=none

.PHONY: all check compare run
.DELETE_ON_ERROR:

all: $(WORKLOADS:%=$(OUT)/%)

$(OUT)/%: %.c $(SHARED) team.h include/cohsim.h Makefile
	@mkdir -p $(OUT)
	$(CROSS)gcc $(CFLAGS) $< $(SHARED) $(LDFLAGS) -lm -o $@

check: compare run

compare:
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && $(MAKE) -s OUT="$$fresh" && \
	for name in $(WORKLOADS); do \
	    cmp "$$fresh/$$name" bin/$$name || \
	    { echo "bin/$$name is not what its source builds; run 'make -B' with the toolchain named in NOTICE"; exit 1; }; \
	done

# Each checks its own answer, and must print the same at every thread count.
run:
	@for command in $(WORKLOADS) "fft -n 4" "fft -n 1024" "radix -n 1" "radix -n 1001 -b 11"; do \
	    alone=$$($(QEMU) bin/$$command -p 1) || { echo "$$command: $$alone"; exit 1; }; \
	    for threads in 3 16 1024; do \
	        together=$$($(QEMU) bin/$$command -p $$threads) && [ "$$together" = "$$alone" ] || \
	        { echo "$$command -p $$threads printed '$$together' and not '$$alone'"; exit 1; }; \
	    done; \
	    echo "$$alone"; \
	done
