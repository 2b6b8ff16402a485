#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Fuzz the ELF reader under ASan and UBSan, from our own modules.
# FUZZ_RUNS and FUZZ_SEED in the environment make it longer, or different.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

case_no_input_crashes_or_leaks() {
	local runs=${FUZZ_RUNS:-20000} method

	need_modules
	make -s -C "$tool" O="$tmp" fuzzer
	mkdir -p "$tmp/corpus" "$CACHE/fuzz"
	cp "$modules"/*.ko "$SAMPLES"/livepatch_{fix,callbacks,unexported}.ko "$tmp/corpus"
	cp "$modules/lt-good.ko" "$tmp/corpus/signed" && sign "$tmp/corpus/signed"
	for method in gzip xz zstd; do
		"$method" <"$modules/lt-good.ko" >"$tmp/corpus/$method"
	done
	FUZZ_TARGETS=$KDIR/vmlinux:$modules/lt-target.ko:$modules/lt-other.ko \
		expect 0 "$tmp/fuzzer" -seed="${FUZZ_SEED:-1}" -runs="$runs" -close_fd_mask=3 \
		-timeout=120 -artifact_prefix="$CACHE/fuzz/" "$tmp/corpus"
	said "Done $runs runs"
}

run_cases
