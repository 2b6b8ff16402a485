#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Compressed files that come in several parts, as the parallel compressors write them.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

# The store holds the decompressed file, which is complete if it ends with the signature's trailer.
unpacks_whole() {
	json ".signed and .compression == \"$2\"" klpctl info --json "$1"
	rm -rf root && mkdir root
	expect 0 klpctl install --root root "$1"
	cmp "$(find root -name '*.ko' -print -quit)" fix.ko
}

is_refused() {
	expect 3 klpctl info "$1"
	said "$2"
}

set_up() {
	cd "$tmp"
	cp "$SAMPLES/livepatch_fix.ko" fix.ko
	sign fix.ko
	split -n 3 fix.ko part-
}

# skippable N: a frame of four bytes, with the Nth of the 16 magic numbers.
skippable() { printf %b "\\x5$1"'\x2a\x4d\x18\x04\0\0\0skip'; }

case_what_pzstd_writes_is_read() {
	set_up
	pzstd -q -p 2 -o one.zst fix.ko
	unpacks_whole one.zst zstd

	# At its lowest level it starts a frame every 2 MiB.
	cp "$SAMPLES/livepatch_fix.ko" fix.ko
	truncate -s 9M fix.ko
	sign fix.ko
	pzstd -q -1 -p 2 -o several.zst fix.ko
	(($(zstd -l several.zst | awk 'NR == 2 { print $2 }') > 1))
	unpacks_whole several.zst zstd
}

case_skippable_frames_may_be_anywhere() {
	set_up
	{
		skippable f && skippable 7 && zstd -c part-aa && skippable 0
		zstd -c part-ab part-ac && skippable 1
	} >packed
	unpacks_whole packed zstd
}

case_each_method_takes_several_parts() {
	local method

	set_up
	for method in gzip xz zstd; do
		"$method" -c part-a? >packed
		unpacks_whole packed "$method"
		echo junk >>packed
		is_refused packed "truncated or corrupt $method data"
	done
}

case_a_skippable_frame_must_be_whole_and_is_no_content() {
	set_up
	skippable 0 >only
	is_refused only 'the file is empty'
	head -c -1 only >short
	is_refused short 'truncated or corrupt zstd data'
	zstd -c fix.ko | cat - short >packed
	is_refused packed 'truncated or corrupt zstd data'
}

run_cases
