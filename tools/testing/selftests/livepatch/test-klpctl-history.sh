#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl's history, changes that are killed or meet a full disk, and random commands against a model.
# ENGINE_STEPS and ENGINE_SEED in the guest's environment make the last longer, or different.
# kernels: main stock

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

CVE1=test_modules/klpt_cve1.ko
CVE2=test_modules/klpt_cve2.ko
FIRST=CVE-2099-0001
BOTH=CVE-2099-0002
SECOND=CVE-2099-10003
BOOT_ID=/proc/sys/kernel/random/boot_id

set_up() {
	set_target
	set_store
	LOADED+=(klpt_cve1 klpt_cve2)
}

now() { date -Ins; }

# last_change GLOB...: the last rows of the history, with their spaces squeezed, must match.
last_change() {
	local rows words left=$# glob

	in_store 0 history
	mapfile -t rows <<<"$OUTPUT"
	for glob; do
		read -ra words <<<"${rows[-left]}"
		left=$((left - 1))
		assert_like "${words[*]}" "$glob"
	done
}

# Leave the kernel as a reboot would, without telling the store's history.
simulate_reboot() {
	ctl 0 unload --all
	[[ -e $TMP/boot_id ]] || {
		: >"$TMP/boot_id"
		mount --bind "$TMP/boot_id" $BOOT_ID
		defer umount $BOOT_ID
		defer rm "$TMP/boot_id"
	}
	put "$TMP/boot_id" "boot-$((++BOOTS))"
}

case_each_change_has_its_cves_and_an_auditor_gets_an_answer() {
	local early fixed open

	set_up
	early=$(now)
	SUDO_USER=alice in_store 0 load "$CVE1"
	last_change "1 * alice * load klpt_cve1 done $FIRST,$BOTH - -"
	fixed=$(now)
	# The check tells the time at which the patch on probation had replaced the first one.
	in_store 16 load --probation 1h --check "date -Ins >$TMP/tried; false" "$CVE2" replace=1
	last_change "2 * load klpt_cve2 faulted - - the check ended with status 1"
	in_store 0 unload klpt_cve1
	said "warning: no longer fixed: $FIRST, $BOTH"
	last_change "3 * unload klpt_cve1 done - $FIRST,$BOTH -"
	open=$(now)

	in_store 0 fixed --at "$fixed" $FIRST $BOTH
	said "$FIRST was fixed at * by klpt_cve1."
	in_store 18 fixed --at "$(<"$TMP/tried")" $FIRST $SECOND
	said "$FIRST was not fixed at*$SECOND was fixed at * by klpt_cve2."
	as_nobody 18 fixed --root "$ROOT" --at "$open" $BOTH
	said 'was not fixed'
	in_store 18 fixed --json --at "$early" $FIRST
	said_json 'fixed: null'
	said 'the history begins at'
}

case_what_klpctl_did_not_see_is_said_to_be_unseen() {
	local between crashed

	set_up
	in_store 0 load "$CVE1"
	between=$(now)
	unload_patch klpt_cve1
	load_patch klpt_cve1
	# The same patch is in force, but it is another load of it.
	in_store 18 fixed --at "$between" $FIRST
	said 'is not known to have been fixed*in a way that klpctl did not see'
	unload_patch klpt_cve1
	load_patch klpt_cve2
	last_change "- * unknown - unseen $SECOND $FIRST after *insmod*"

	in_store 0 install "$CVE2"
	in_store 0 confirm
	between=$(now)
	in_store 0 confirm
	crashed=$(now)
	simulate_reboot
	in_store 0 boot
	last_change "- * reboot Linux $RELEASE unseen - $BOTH,$SECOND after *a crash*" \
		"3 * boot - done $BOTH,$SECOND - -"
	in_store 0 fixed --at "$between" $SECOND
	in_store 18 fixed --at "$crashed" $SECOND
	in_store 0 confirm --shutdown
	simulate_reboot
	in_store 0 boot
	last_change "- * reboot Linux $RELEASE done - $BOTH,$SECOND -" '4 * boot *'
}

case_a_fix_that_a_cumulative_patch_or_another_kernel_loses_is_reported() {
	local other=$TMP/root/var/lib/klpctl/patches/6.0.1-old

	set_up
	ctl 0 load "$CVE1"
	in_store 0 install "$CVE1"
	in_store 0 load "$CVE2" replace=1
	said "warning: no longer fixed: $FIRST"
	in_store 0 install "$CVE2"
	in_store 19 check
	assert_like "$OUTPUT" "lost: $FIRST is not fixed: *uninstall klpt_cve1."
	in_store 0 uninstall klpt_cve1
	in_store 0 check

	mkdir -p "$other"
	cp "$CVE1" "$other/0001-klpt_cve1.ko"
	in_store 0 metrics
	said $'\n'"livepatch_cve_left_behind{cve=\"$FIRST\",release=\"6.0.1-old\"} 1"
	not_said "left_behind{cve=\"$BOTH\""
	# A patch for a kernel that has yet to boot has lost nothing.
	put "$other/index" $'patch 0001-klpt_cve1.ko new ready 0\nend'
	in_store 0 metrics
	not_said 'left_behind{'
}

install_two_sets() {
	ctl 0 load "$PATCH2" "$TWO"
	in_store 0 install "$PATCH2"
	ctl 0 load "$PATCH" "$ONE" replace=1
	in_store 0 install "$PATCH"
}

# kill_in_transition COMMAND...: kill it while a task holds up the transition of klpt_patch.
kill_in_transition() {
	hold
	start "$@"
	stop "$STARTED"
	end_job
	wait_settled klpt_patch
}

case_a_killed_rollback_is_finished_and_goes_back_no_further() {
	set_up
	install_two_sets
	kill_in_transition klpctl rollback --root "$ROOT"
	assert_runs two old
	last_change '3 * rollback - unfinished *' '- * unknown - unseen *'
	in_store 8 load --probation 1 "$PATCH3"
	said 'the rollback was never finished'
	in_store 0 rollback
	said 'so this finishes it*In force now: klpt_patch2.'
	assert_runs two klpt_patch2
	in_store 0 check
}

set_disk() {
	mkdir -p "$ROOT"
	mount -t tmpfs -o size=8m none "$ROOT"
	defer umount "$ROOT"
}

case_a_full_or_read_only_disk_does_not_keep_a_bad_patch_in_force() {
	set_up
	set_disk
	install_two_sets
	mount -o remount,ro "$ROOT"
	in_store 1 rollback
	said 'In force now: klpt_patch2.*the store was not rolled back'
	assert_runs one old
	assert_runs two klpt_patch2

	mount -o remount,rw "$ROOT"
	in_store 0 load klpt_patch
	refute dd if=/dev/zero of="$ROOT/fill" bs=4k status=none 2>/dev/null
	in_store 0 rollback
	said 'the disk is full*In force now and from the next boot: klpt_patch2.'
	assert_runs one old
	in_store 0 check
	refute dd if=/dev/zero of="$ROOT/more" bs=4k status=none 2>/dev/null
	in_store 0 uninstall klpt_patch2
	in_store 0 installed
	said 'No patch is installed.'
}

# The model is two lists of names. All three patches replace klpt_one(), so the top one shows there.
random_load() {
	in_store 0 load "test_modules/$1.ko" "$ONE"
	RUNNING+="$1 "
}

random_unload() {
	in_store 0 unload "$1"
	RUNNING=${RUNNING// $1 / }
}

random_failed_probation() {
	in_store 16 load --probation 1h --check false "test_modules/$1.ko" "$ONE" replace=1
}

random_rollback() {
	random_keep_for_boot
	in_store 0 load "test_modules/$1.ko" "$ONE" replace=1
	in_store 0 install "test_modules/$1.ko"
	in_store 0 rollback
}

# The check stops and kills the worker and its parent, so that neither can go back.
random_killed_probation() {
	# shellcheck disable=SC2016
	local check='read -r _ _ _ top _ </proc/$PPID/stat; kill -STOP $top; kill -KILL $PPID $top'

	in_store 137 load --probation 1h --check "$check" "test_modules/$1.ko" "$ONE" replace=1 \
		2>/dev/null
	assert_runs one "$1"
	wait_for flock -n /run/klpctl/probation.lock true
	in_store 0 rollback
}

random_keep_for_boot() {
	local name

	for name in $INSTALLED; do
		[[ $RUNNING == *" $name "* ]] || in_store 0 uninstall "$name"
	done
	for name in $RUNNING; do
		in_store 0 install "test_modules/$name.ko"
	done
	in_store 0 confirm
	# Each patch but the top one is overridden, and "check" must find nothing else.
	if [[ $RUNNING == ' '*' '*' ' ]]; then
		in_store 19 check
		assert_eq "$(klpctl check --root "$ROOT" | cut -d: -f1 | uniq)" ineffective 'the problems'
	else
		in_store 0 check
	fi
	INSTALLED=$RUNNING
}

random_reboot() {
	simulate_reboot
	in_store 0 boot
	in_store 0 confirm
	RUNNING=$INSTALLED
}

assert_model() {
	local names file stack=''

	read -ra names <<<"$RUNNING"
	for file in "$KLP"/*/enabled; do
		! file_is "$file" 1 || stack+=x
	done
	assert_eq "${#stack}" "${#names[@]}" 'the number of patches in force'
	assert_runs one "$(printf '%s\n' old "${names[@]}" | tail -n 1)"
}

case_random_commands_kills_and_reboots_follow_a_model() {
	local moves=(load load load rollback failed_probation killed_probation keep_for_boot reboot)
	local patches=(klpt_patch klpt_patch2 klpt_patch3) step move patch

	set_up
	RUNNING=' ' INSTALLED=' ' RANDOM=${ENGINE_SEED:-41}
	for ((step = 0; step < ${ENGINE_STEPS:-12}; step++)); do
		move=${moves[RANDOM % 8]} patch=${patches[RANDOM % 3]}
		[[ $RUNNING != *" $patch "* || $move == *boot ]] || move=unload
		note "$move $patch, with [$RUNNING]"
		"random_$move" "$patch"
		assert_model
	done
	in_store 0 history
	not_said ' unknown '
}

run_cases
