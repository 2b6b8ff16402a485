#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The reports of klpctl list, status, fixed, check and metrics, compared with the code that runs.
# kernels: main stock

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

CVE1=test_modules/klpt_cve1.ko
CVE2=test_modules/klpt_cve2.ko
FIRST=CVE-2099-0001
BOTH=CVE-2099-0002
SECOND=CVE-2099-10003
NOT_FIXED=18
UNHEALTHY=19
RELEASE=$(uname -r)

# On a busy host, one of stock's transitions can take over a minute.
! $stock || TIMEOUT=300

# ctl_in_store STATUS COMMAND [WORD]...: like in_store, but create the case's store on first use.
ctl_in_store() {
	[[ ${ROOT-} ]] || set_store
	in_store "$@"
}

said_sample() { said $'\n'"livepatch_$1"$'\n'; }

# Until the case ends, /lib/modules holds only the file of klpt_target that is in TARGET.
install_target() {
	local lib=$TMP/lib dir=modules/$RELEASE

	mkdir -p "$lib/$dir" "$lib/$HOSTTYPE-linux-gnu"
	copy_loaders "$lib"
	mount --bind "/usr/lib/$HOSTTYPE-linux-gnu" "$lib/$HOSTTYPE-linux-gnu"
	defer umount -l "$lib/$HOSTTYPE-linux-gnu"
	TARGET=$lib/$dir/klpt_target.ko
	cp test_modules/klpt_target.ko "$TARGET"
	put "$lib/$dir/modules.dep" klpt_target.ko:
	mount --make-private "$lib/$HOSTTYPE-linux-gnu"
	mount --rbind "$lib" /usr/lib
	defer umount -l /usr/lib
}

# Set STALE to a copy of klpt_cve1 that looks linked against another build of klpt_target.
make_stale() {
	STALE=$TMP/klpt_cve1.ko
	./klpt_mangle "$CVE1" "$STALE" text klpt_target= klpt_target=00000000
}

case_a_patch_from_insmod_says_what_it_fixes() {
	load klpt_target
	load_patch klpt_cve1
	ctl_in_store 0 list
	said "klpt_cve1  enabled * in-effect  [-0] * 1.0 * $FIRST,$BOTH  The first fix"
	ctl_in_store 0 status
	said "About:      The first fix*Version:    1.0*Fixes:      $FIRST $BOTH*In effect:  yes"
	as_nobody 0 fixed "${FIRST,,}" $BOTH
	assert_eq "$OUTPUT" "$FIRST is fixed by klpt_cve1."$'\n'"$BOTH is fixed by klpt_cve1."
	ctl_in_store $NOT_FIXED fixed $FIRST ${FIRST}1
	said "${FIRST}1 is not fixed: no patch names it."
	ctl_in_store 2 fixed $FIRST CVE-2099-1
	said "'CVE-2099-1' is not a CVE"
	not_said 'is fixed'
	disable_patch klpt_cve1
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'klpt_cve1 has the fix, but it is retired'
}

case_a_long_note_with_awkward_text_stays_text() {
	load klpt_target
	load_patch klpt_cve2
	ctl_in_store 0 status --json
	said_json 'description: "A \"second\"\\x0afix\\x5c\\xff"' 'version: "2.0"' 'in_effect: true'
	said "\"$BOTH\",*\"$SECOND\"*long long\""
	ctl_in_store 0 metrics
	said 'version="2.0",description="A \\"second\\"\\\\x0afix\\\\x5c\\\\xff"} 1'
}

case_a_patch_with_no_note_is_described_only_by_its_own_file() {
	local file=$TMP/klpt_cve1.ko

	load klpt_target
	./klpt_mangle "$CVE1" "$file" text .note.klpctl .note.absent
	load_patch "$file"
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'klpt_cve1 does not say what it fixes'
	ctl_in_store 0 list --json
	said_json 'cves: null' 'version: "1.0"'
	./klpt_mangle "$CVE2" "$TMP/other.ko" text name=klpt_cve2 name=klpt_cve1
	ctl_in_store 0 install "$TMP/other.ko"
	ctl_in_store $NOT_FIXED fixed $SECOND
	said 'the installed klpt_cve1 has the fix, but another build is loaded'
	ctl_in_store 0 install "$file"
	ctl_in_store 0 fixed $FIRST
}

# The later patch sorts first by name, and stock has no "stack_order", so a wrong order would show.
case_an_overridden_fix_is_not_in_effect() {
	load klpt_target
	load_patch klpt_cve2
	LOADED+=(klpt_cve1)
	ctl_in_store 0 load "$CVE1"
	said 'warning: klpt_cve2 is not in effect: klpt_cve1 overrides'
	assert_runs one klpt_cve1
	ctl_in_store $NOT_FIXED fixed $BOTH $SECOND
	said "$BOTH is fixed by klpt_cve1.*klpt_cve2 has the fix, but klpt_cve1 overrides its klpt_one"
	klpctl fixed >"$TMP/listed" 2>"$TMP/stderr"
	assert_file "$TMP/listed" "CVE *PATCH"$'\n'"$FIRST  klpt_cve1"$'\n'"$BOTH  klpt_cve1"
	assert_file "$TMP/stderr" "klpctl: $SECOND is not fixed: *"
	ctl_in_store 0 status klpt_cve2
	said 'In effect:  no: *OVERRIDDEN-BY*klpt_one  1       klpt_cve1'
	ctl_in_store $UNHEALTHY check
	said 'ineffective: klpt_cve2 is not in effect: klpt_cve1 overrides its klpt_one.'
	ctl_in_store 0 metrics
	said_sample "cve_fixed{cve=\"$SECOND\"} 0"
	said_sample "cve_fixed{cve=\"$BOTH\"} 1"
	said_sample 'patch_in_effect{patch="klpt_cve2"} 0'
	said_sample 'problems{kind="ineffective"} 1'
	unload_patch klpt_cve1
	load_patch klpt_patch funcs=klpt_target:klpt_two
	assert_runs one klpt_cve2
	ctl_in_store 0 fixed $SECOND
}

case_a_fix_may_be_overridden_by_one_for_the_same_cves() {
	load klpt_target
	./klpt_mangle "$CVE1" "$TMP/klpt_cve1.ko" text $FIRST $BOTH
	load_patch "$TMP/klpt_cve1.ko"
	load_patch klpt_cve2
	ctl_in_store 0 install "$TMP/klpt_cve1.ko"
	ctl_in_store 0 install "$CVE2"
	ctl_in_store 0 check
}

case_a_function_is_overridden_under_any_of_its_names() {
	local first=vmlinux:__x64_sys_vhangup second=vmlinux:__do_sys_vhangup

	if ! on_arch x86_64 || has_config CC_IS_CLANG; then
		load klpt_hazard
		first=klpt_hazard:klpt_split second=klpt_hazard:klpt_split_alias
	fi
	load_patch klpt_patch funcs=$first
	load_patch klpt_patch2 funcs=$second
	ctl_in_store 0 list
	said "klpt_patch is not in effect: klpt_patch2 overrides its ${first#*:}"
}

case_in_a_transition_only_what_both_sides_fix_is_fixed() {
	load klpt_target
	load_patch klpt_cve1
	block
	load klpt_cve2 replace=1
	ctl_in_store $NOT_FIXED fixed $FIRST $BOTH $SECOND
	said "$FIRST is not fixed*$BOTH is fixed by klpt_cve1, klpt_cve2.*$SECOND is not*still enabling"
	ctl_in_store $UNHEALTHY check
	said 'stuck: klpt_cve2 is still enabling'
	not_said ineffective
	end_job
	wait_settled klpt_cve2
	ctl_in_store $NOT_FIXED fixed $FIRST $SECOND
	said "$FIRST is not fixed*$SECOND is fixed"
}

case_a_module_that_is_not_loaded_counts_only_if_it_will_be_patched() {
	load_patch klpt_cve1
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'no module klpt_target is loaded or installed'
	install_target
	ctl_in_store 0 fixed $FIRST
	ctl_in_store 0 list --json
	said_json 'effect: "on-load"'
	cp test_modules/klpt_target2.ko "$TARGET"
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'another build of klpt_target than the installed one'
	load_patch klpt_patch funcs=printk:klpt_one
	ctl_in_store $UNHEALTHY check
	said 'stale: klpt_cve1*klpt_patch is not in effect: printk is built into the kernel'
}

# This core does not patch a module of another build, while stock does. Both must report it.
case_a_module_of_another_build_makes_a_patch_stale() {
	make_stale
	load_patch "$STALE"
	load klpt_target
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'another build of klpt_target than the running one'
	ctl_in_store $UNHEALTHY check --json
	said_json 'healthy: false' 'kind: "stale"' 'patch: "klpt_cve1"'
}

case_check_passes_only_if_what_runs_would_boot() {
	load klpt_target
	ctl_in_store 0 check
	ctl_in_store 0 install "$CVE1"
	ctl_in_store $UNHEALTHY check
	assert_eq "$OUTPUT" 'differs: klpt_cve1 is not in force, but the next boot loads it.'
	ctl_in_store $NOT_FIXED fixed $FIRST
	said 'klpt_cve1 is installed, but not loaded'
	load_patch klpt_cve1
	ctl_in_store 0 check
	assert_eq "$OUTPUT" 'Nothing is wrong.'
	override /proc/sys/kernel/dmesg_restrict 1
	if $stock; then
		as_nobody 6 check --root "$ROOT"
		not_said 'Nothing is wrong'
	else
		as_nobody 0 check --root "$ROOT"
	fi
	ctl_in_store 0 uninstall klpt_cve1
	ctl_in_store $UNHEALTHY check
	said 'differs: klpt_cve1 is in force, but it is not installed.'
	put "$TMP/root/var/lib/klpctl/format" 999
	ctl_in_store $UNHEALTHY check
	said 'unreadable: the store cannot be read'
}

case_two_builds_of_one_name_are_told_apart() {
	load klpt_target
	load_patch klpt_cve1
	./klpt_mangle "$CVE2" "$TMP/other.ko" text name=klpt_cve2 name=klpt_cve1
	ctl_in_store 0 install "$TMP/other.ko"
	ctl_in_store 0 list
	said 'klpt_cve1  enabled * other-build * 1.0 *the next boot loads another build of it'
	ctl_in_store 0 status --json
	said_json 'installed: false' 'other_build: true' 'version: "1.0"' 'version: "2.0"'
}

case_a_patch_that_boot_would_leave_out_does_not_look_normal() {
	local dir=$TMP/root/var/lib/klpctl/patches/$RELEASE

	load klpt_target
	make_stale
	mkdir -p "$dir"
	cp "$STALE" "$dir/0001-klpt_cve1.ko"
	cp "$CVE2" "$dir/0002-klpt_cve2.ko"
	: >"$dir/0002-klpt_cve2.loading"
	put "$dir/0003-junk.ko" junk
	ctl_in_store 0 list
	said 'klpt_cve1  not-loaded * stale *klpt_cve2  not-loaded * skipped *junk * unreadable '
	ctl_in_store $UNHEALTHY check
	said $'\nstale: klpt_cve1 is stale*\nskipped: klpt_cve2 is skipped*\nunreadable: junk'
}

case_the_patches_of_an_earlier_kernel_are_mentioned() {
	local dir=$TMP/root/var/lib/klpctl/patches/6.0.1-old

	mkdir -p "$dir"
	cp "$CVE1" "$dir/0001-klpt_cve1.ko"
	ctl_in_store 0 list
	said "No patch is loaded or installed."
	said "installed for Linux 6.0.1-old, and so not for the running $RELEASE: klpt_cve1"
	ctl_in_store 0 check --json
	said_json 'release: "6.0.1-old"'
	ctl_in_store 0 metrics
	said_sample 'other_release_patches{release="6.0.1-old"} 1'
}

case_metrics_that_cannot_be_renewed_are_removed() {
	local file=$TMP/livepatch.prom

	ctl 0 metrics --output "$file"
	run 1 prlimit --fsize=512 klpctl metrics --output "$file"
	said 'File too large*is removed'
	refute test -e "$file"

	# Hide /sys/kernel/livepatch, as after booting a kernel that has no livepatch support.
	ctl 0 metrics --output "$file"
	mount -t tmpfs none /sys/kernel
	defer umount /sys/kernel
	ctl 11 metrics --output "$file"
	refute test -e "$file"
	put "$file" 'not ours'
	ctl 11 metrics --output "$file"
	assert_file "$file" 'not ours'
}

run_cases
