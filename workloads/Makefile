# make        builds the binaries that Cohsim embeds
# make check  builds them afresh in a temporary directory, compares them with bin/, and runs them under QEMU

WORKLOADS = $(basename $(sort $(wildcard *.c)))
SHARED = team/team.c team/options.c
CROSS = riscv64-linux-gnu-
QEMU = qemu-riscv64
OUT = bin

# Limited range makes a complex product four multiplications and not a library call; no errno makes a root one instruction.
CFLAGS = -std=gnu11 -O2 -Wall -Wextra -Werror -pthread -Iinclude -Iteam -fcx-limited-range -fno-math-errno \
         -ffunction-sections -fdata-sections
# Symbols stay, so that faults and profiles can name functions.
LDFLAGS = -static -Wl,--gc-sections,--strip-debug,--discard-locals,--build-id=none

.PHONY: all check compare run
.DELETE_ON_ERROR:

all: $(WORKLOADS:%=$(OUT)/%)

$(OUT)/%: %.c $(SHARED) $(wildcard team/*.h) include/cohsim.h Makefile
	@mkdir -p $(OUT)
	$(CROSS)gcc $(CFLAGS) $< $(SHARED) $(LDFLAGS) -lm -o $@

check: compare run

compare:
	@fresh=$$(mktemp -d) && trap 'rm -rf "$$fresh"' EXIT && $(MAKE) -s OUT="$$fresh" && \
	for name in $(WORKLOADS); do \
	    cmp "$$fresh/$$name" bin/$$name || \
	    { echo "bin/$$name is not what its source builds; run 'make -B' with the toolchain named in NOTICE"; exit 1; }; \
	done

# Each checks its own answer, and must print the same at every thread count, whether it sleeps or spins. A thousand threads
# are slow to start, so only the first run of each workload has them.
run:
	@grep -v '^#' small-runs.txt | while read -r name options; do \
	    alone=$$($(QEMU) bin/$$name $$options -p 1) || { echo "$$name $$options: $$alone"; exit 1; }; \
	    [ $$name = "$$previous" ] && many=64 || many=1024; previous=$$name; \
	    for team in "-p 3" "-p 16" "-p 7 --sync spin" "-p $$many"; do \
	        together=$$($(QEMU) bin/$$name $$options $$team) && [ "$$together" = "$$alone" ] || \
	        { echo "$$name $$options $$team printed '$$together' and not '$$alone'"; exit 1; }; \
	    done; \
	    echo "$$alone"; \
	done
