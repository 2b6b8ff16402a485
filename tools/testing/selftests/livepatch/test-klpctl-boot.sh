#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl boot, confirm and rollback. A reboot is simulated: a new boot ID, and no patch loaded.
# kernels: main stock

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"
# shellcheck source=tools/testing/selftests/livepatch/lib-format-1.sh
. ./lib-format-1.sh

CUMULATIVE=$SAMPLES/livepatch_cumulative.ko

set_up() {
	set_target
	set_store
}

# Leave the store and the kernel as a crash or a power cut would.
simulate_crash() {
	ctl 0 unload --all
	put "$DIR/boot" earlier
}

case_boot_gives_the_order_and_the_parameters_that_were_left_running() {
	set_up
	ctl 0 load "$PATCH2" "$ONE"
	ctl 0 load "$PATCH" "$ONE"
	in_store 0 install "$PATCH"
	said 'warning: klpt_patch2 is in force, but it is not installed'
	in_store 0 install "$PATCH2"
	said "klpt_patch2 is installed with $ONE,"
	not_said warning
	simulate_crash
	in_store 0 list
	said 'klpt_patch2  not-loaded * yes '
	in_store 0 boot
	said $'klpt_patch2 is enabled.\nklpt_patch is enabled.'
	assert_runs one klpt_patch

	in_store 0 unload klpt_patch2
	said 'warning: klpt_patch2 is not in force, but the next boot loads it'
	in_store 0 load klpt-patch2
	said 'warning: klpt_patch2 is on top of klpt_patch, but the next boot loads it first'
	assert_runs one klpt_patch2
	in_store 0 install "$PATCH2" "$TWO"
	said "the next boot gives it the parameters '$TWO', not '$ONE'"
	not_said 'on top'
	in_store 0 uninstall klpt_patch
	said 'but still loaded'

	# The parameters of an earlier load must not be taken for those of a later one by insmod.
	unload_patch klpt_patch2
	load_patch klpt_patch2 "$ONE"
	in_store 0 install "$PATCH2"
	said "cannot tell its parameters*installed in place of its earlier file with $TWO"
}

case_going_back_to_a_cumulative_patch_lasts() {
	set_up
	LOADED+=(livepatch_cumulative)
	in_store 0 install "$CUMULATIVE"
	ctl 0 load "$PATCH2" "$ONE" replace=1
	in_store 0 install "$PATCH2"
	in_store 0 load livepatch_cumulative
	said 'warning: klpt_patch2 is not in force, but the next boot loads it'
	ctl 0 unload klpt_patch2
	in_store 0 install "$CUMULATIVE"
	not_said warning
	simulate_crash
	in_store 0 boot
	assert_eq "$OUTPUT" 'livepatch_cumulative is enabled.'

	simulate_crash
	in_store 1 boot
	said 'livepatch_cumulative is skipped: the system went down while it was on probation'
	assert_runs one klpt_patch2
}

case_a_replaced_patch_is_loaded_if_a_later_one_needs_its_module() {
	set_up
	load "$SAMPLES/livepatch_sensor.ko"
	LOADED+=(livepatch_cumulative livepatch_pair)
	perl -0777pe 's/depends=livepatch_sensor/depends=klpt_patch2,,,,,/' \
		"$SAMPLES/livepatch_pair.ko" >"$TMP/pair.ko"
	in_store 0 install "$PATCH2" "$ONE"
	in_store 0 install "$CUMULATIVE"
	in_store 0 install "$TMP/pair.ko"
	in_store 0 boot
	said 'klpt_patch2 is enabled.*livepatch_cumulative is enabled.*livepatch_pair is enabled.'
}

case_a_crash_falls_back_to_what_was_good() {
	set_up
	in_store 0 install "$PATCH" "$ONE"
	in_store 0 boot
	in_store 0 confirm --probation 1ms
	said 'klpt_patch is trusted.'
	ctl 0 unload klpt_patch
	in_store 0 install "$PATCH" "$TWO"
	in_store 0 install "$PATCH2" "$ONE"
	in_store 0 boot
	in_store 0 confirm --probation 1h
	assert_eq "$OUTPUT" ''
	simulate_crash
	in_store 0 installed --json
	said_json 'skipped: true' 'reason: "the system went down while it was on probation"'
	in_store 1 boot
	said 'klpt_patch is skipped*falling back to the last klpt_patch*klpt_patch2 is skipped'
	assert_runs one klpt_patch
	assert_runs two old

	# A clean shutdown does not stop the patch from being skipped. Installing it again does.
	in_store 0 confirm
	assert_file "$DIR/index" "*klpt_patch2.ko new crashed 1 *"
	in_store 0 install "$PATCH2"
	in_store 0 boot
	assert_runs one klpt_patch2
}

case_power_cuts_cost_no_proven_patch() {
	set_up
	in_store 0 install "$PATCH" "$ONE"
	in_store 0 boot
	in_store 0 confirm
	for _ in 1 2 3; do
		simulate_crash
		in_store 0 boot
	done

	# A power cut while the patch is loading does not get it skipped either.
	simulate_crash
	hold
	start klpctl boot --root "$ROOT"
	cp "$DIR/index" "$TMP/index"
	assert_file "$TMP/index" 'patch * proven loading 0 *'
	release_job
	finish 0
	end_job
	simulate_crash
	cp "$TMP/index" "$DIR/index"
	in_store 0 boot
	assert_runs one klpt_patch
	assert_file "$DIR/index" 'patch * proven ready 0 *'

	# The third such crash in a row is not a coincidence, so the patch is skipped.
	simulate_crash
	sed 's/loading 0/loading 2/' "$TMP/index" >"$DIR/index"
	in_store 1 boot
	said 'skipped: the system went down while it was last being loaded'
}

case_a_patch_that_ran_but_never_booted_survives_one_crash() {
	set_up
	ctl 0 load "$PATCH" "$ONE"
	in_store 0 install "$PATCH"
	in_store 0 confirm
	for _ in 1 2; do
		simulate_crash
		in_store 0 boot
	done
	simulate_crash
	in_store 1 boot
	assert_runs one old
}

case_boot_goes_on_after_failures() {
	set_store
	hold
	LOADED+=(livepatch_fix)
	install_1 "$ROOT" "$RELEASE" 1 junk /proc/version
	install_1 "$ROOT" "$RELEASE" 2 klpt_patch "$PATCH"
	install_1 "$ROOT" "$RELEASE" 3 livepatch_fix "$SAMPLES/livepatch_fix.ko"
	# A ".loading" marker that the crash has left unreadable still counts.
	ln -s 0002-klpt_patch.loading "$DIR/0002-klpt_patch.loading"
	in_store 0 install "$PATCH2" funcs=klpt_target:klpt_missing
	in_store 0 install "$PATCH3" funcs=klpt_target:klpt_three
	in_store 1 boot
	said 'not an ELF file*klpt_patch is skipped*klpt_missing*3 of 5 installed patches did not load'
	assert_file "$KLP/livepatch_fix/enabled" 1
	assert_runs three klpt_patch3

	in_store 0 install "$PATCH" "$ONE"
	in_store 1 boot --timeout 200ms
	said 'rolled back*klpt_patch3 is already loaded'
	assert_file "$DIR/index" '*klpt_patch.ko new ready*klpt_patch2.ko new ready*3.ko new trial*'
}

case_a_load_that_dies_does_not_stop_the_rest() {
	set_store
	hold
	in_store 0 install "$PATCH" "$ONE"
	in_store 0 install "$PATCH2" "$TWO"
	start klpctl boot --root "$ROOT"
	worker_of "$STARTED"
	kill -KILL "$REPLY"
	finish 1
	said 'klpt_patch did not load*klpt_patch2 is enabled.*1 of 2'
	assert_runs one old
	assert_runs two klpt_patch2
}

case_rollback_goes_back_set_by_set() {
	set_up
	ctl 0 load "$PATCH" "$ONE"
	in_store 5 rollback
	assert_runs one klpt_patch
	in_store 0 install "$PATCH"
	ctl 0 load "$PATCH2" "$TWO"
	in_store 0 install "$PATCH2"
	ctl 0 load "$PATCH3" "$THREE" replace=1
	in_store 0 install "$PATCH3"
	in_store 0 rollback
	said 'Rolled back. In force now and from the next boot: klpt_patch, klpt_patch2.'
	assert_runs one klpt_patch
	assert_runs three old

	# A load that was never installed is the last change. The other patches are not touched.
	ctl 0 load "$PATCH3" "$ONE"
	in_store 0 rollback
	said 'klpt_patch3 is not installed*: klpt_patch, klpt_patch2.'
	not_said 'is enabled'

	ctl 0 unload klpt_patch
	ctl 0 load "$PATCH" "$THREE"
	in_store 0 install "$PATCH"
	in_store 0 rollback
	said ': klpt_patch, klpt_patch2.'
	assert_runs one klpt_patch
	assert_runs three old

	in_store 0 rollback
	simulate_crash
	in_store 0 boot
	assert_eq "$OUTPUT" 'klpt_patch is enabled.'
	hold
	in_store 9 rollback --timeout 200ms
	said 'the store was rolled back for the next boot, but the running kernel was not'
	refute test -e "$DIR"
}

case_rollback_does_not_guess() {
	set_up
	ctl 0 load "$PATCH" "$ONE"
	in_store 0 install "$PATCH2" "$TWO"
	in_store 7 rollback
	said 'the load of klpt_patch or the install of klpt_patch2'
	assert_runs two old
	in_store 0 load klpt_patch2
	in_store 7 rollback
	said 'would also take out klpt_patch,'
	assert_runs one klpt_patch
	assert_runs two klpt_patch2
}

case_rollback_to_a_cumulative_patch_leaves_no_gap() {
	set_up
	LOADED+=(livepatch_cumulative)
	in_store 0 install "$CUMULATIVE"
	ctl 0 load "$PATCH" "$ONE" replace=1
	in_store 0 install "$PATCH"
	in_store 0 rollback
	said $'livepatch_cumulative is enabled.\nklpt_patch is unloaded.'
	refute_log "*'klpt_patch': *unpatching*"
}

case_a_store_of_format_1_boots_though_it_cannot_be_written() {
	set_store
	LOADED+=(livepatch_fix)
	install_1 "$ROOT" "$RELEASE" 1 livepatch_fix "$SAMPLES/livepatch_fix.ko"
	mount --bind -o ro "$ROOT" "$ROOT"
	defer umount "$ROOT"
	in_store 0 boot
	said 'a crash will not be remembered*livepatch_fix is enabled.'
}

case_a_file_for_another_build_is_stale_and_overwrites_nothing() {
	local file=$SAMPLES/livepatch_unexported.ko id

	set_up
	LOADED+=(livepatch_unexported)
	ctl 0 info "$file"
	id=${OUTPUT#*Build ID:   } id=${id::40}
	zero_build_id "$file" "$id"
	in_store 0 install "$TMP/other.ko"
	in_store 1 boot
	said "livepatch_unexported is stale: *$id"
	refute is_loaded livepatch_unexported
	in_store 0 install "$file"
	in_store 7 install "$TMP/other.ko"
	in_store 0 boot
	said 'livepatch_unexported is enabled.'
}

run_cases
