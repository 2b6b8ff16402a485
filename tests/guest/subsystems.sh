#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The patch that tests/matrix/subsystems left in $FILES comes and goes, while packets cross a
# rule set that keeps changing and files are written. No packet and no byte may be lost.

TIMEOUT=300
# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "$0")/../../tools/testing/selftests/livepatch/lib.sh"

ROUNDS=5

probe() { modprobe -d "$FILES" "$@"; }

patch_in() {
	LOADED+=(fix)
	klpctl load --timeout 5m "$FILES/fix.ko" >/dev/null
}

patch_out() { klpctl unload --timeout 5m fix >/dev/null; }

# Dropped packets bring no "port unreachable", which would fail the sender's next write.
set_up_rules() {
	probe nf_tables
	defer probe -r nf_tables
	defer nft flush ruleset
	nft -f - <<-'END'
		table ip test {
			counter load {}
			counter odd {}
			chain sort {
				udp dport 7 counter name odd drop
				udp dport 9 counter name load drop
			}
			chain input {
				type filter hook input priority 0;
				jump sort
			}
		}
	END
}

set_up_disk() {
	probe loop
	defer probe -r loop
	mkdir "$TMP/ext4"
	mkfs.ext4 -q "$TMP/disk" 64M >/dev/null
	mount -o loop "$TMP/disk" "$TMP/ext4"
	defer umount -q "$TMP/ext4"
}

# packets COUNTER: set REPLY to the packet count of that nftables counter.
packets() {
	[[ $(nft list counter ip test "$1") =~ packets\ ([0-9]+) ]]
	REPLY=${BASH_REMATCH[1]}
}

# The patch refuses a packet of 999 bytes with its headers, a table called "forbidden", and a write
# of 999 bytes. Each of these functions is true if its operation gets through.
odd_packet_passes() {
	local before

	packets odd
	before=$REPLY
	printf '%971s' '' >/dev/udp/127.0.0.1/7
	packets odd
	((REPLY > before))
}
odd_table_passes() { nft 'add table ip forbidden; delete table ip forbidden' 2>/dev/null; }
odd_write_passes() { printf '%999s' '' 2>/dev/null >"$TMP/ext4/odd"; }

# each assert|refute: apply it to all three operations that the patch refuses.
each() {
	"$1" odd_packet_passes
	"$1" odd_table_passes
	"$1" odd_write_passes
}

# The steps of the workload. Each takes its sequence number.
send() { echo "$1" >/dev/udp/127.0.0.1/9; }
churn() { nft "flush chain ip test input; add rule ip test input jump sort comment \"$1\""; }
append() {
	printf '%063d\n' "$1" >>"$TMP/ext4/log"
	(($1 % 256)) || sync "$TMP/ext4/log"
}

# repeat STEP: run STEP until $TMP/stop exists, then record the count. A failure ends it early.
repeat() {
	local n=0

	trap - EXIT
	until [[ -e $TMP/stop ]]; do
		"$1" $((++n))
		put "$TMP/$1.progress" $n
	done
	put "$TMP/$1.total" $n
}

# Wait until each step of the workload has run once more.
await_workload() {
	local step

	rm -f "$TMP"/*.progress
	for step in send churn append; do
		wait_for test -e "$TMP/$step.progress"
	done
}

case_the_kernel_is_as_debian_has_it() {
	assert has_config MODVERSIONS
	assert test -s /sys/kernel/btf/vmlinux
	assert_like "$(modinfo -F signer "$FILES/fix.ko")" '?*' "the patch's signer"
	assert_like "$(insmod "$SAMPLES/livepatch_fix.ko" 2>&1 || true)" '*Key was rejected*'
}

case_the_patch_waits_for_nf_tables_and_outlasts_it() {
	patch_in
	assert_file "$KLP/fix/nf_tables/patched" 0
	set_up_rules
	assert_file "$KLP/fix/nf_tables/patched" 1
	refute odd_packet_passes
	refute odd_table_passes
	nft flush ruleset
	wait_for is_unused nf_tables
	probe -r nf_tables
	assert_file "$KLP/fix/nf_tables/patched" 0
	probe nf_tables
	refute odd_table_passes
	patch_out
	assert odd_table_passes
}

case_nothing_is_lost_under_load() {
	local step round
	local -A total

	set_up_rules
	set_up_disk
	for step in send churn append; do
		background repeat $step
	done
	await_workload
	each assert
	for ((round = 0; round < ROUNDS; round++)); do
		patch_in
		each refute
		await_workload
		patch_out
		each assert
		await_workload
	done

	: >"$TMP/stop"
	for step in send churn append; do
		wait_for file_is "$TMP/$step.total" '[1-9]*'
		total[$step]=$REPLY
	done
	note "${total[send]} packets, ${total[churn]} rule sets, ${total[append]} writes"
	packets load
	assert_eq "$REPLY" "${total[send]}" "the count of packets"
	umount "$TMP/ext4"
	assert e2fsck -fn "$TMP/disk" >/dev/null 2>&1
	mount -o loop "$TMP/disk" "$TMP/ext4"
	assert cmp "$TMP/ext4/log" <(seq -f %063.0f "${total[append]}")
}

run_cases
