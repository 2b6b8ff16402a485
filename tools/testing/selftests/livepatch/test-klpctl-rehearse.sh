#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# klpctl rehearse, on this core and on the stock one. Where it predicts a refusal, the patch is
# also loaded, to check that. measure-rehearse.sh does the same for stalls.
# kernels: main stock

# shellcheck source=tools/testing/selftests/livepatch/lib-rehearse.sh
. "$(dirname "$0")/lib-rehearse.sh"

declare -A STATUS_OF=([clean]=0 [refused]=7 [stall]=17 [unsafe]=17 [unknown]=17)

# assert_predicts VERDICT [GLOB]...: rehearsing FILE must give VERDICT, and JSON that has each GLOB.
assert_predicts() {
	local text

	rehearse --json --sample "${SAMPLE:-300ms}"
	read_verdict
	[[ $VERDICT == "$1" ]] || fail "the verdict is not $1: $OUTPUT"
	assert_eq "$STATUS" "${STATUS_OF[$1]}" "the status"
	for text in "${@:2}"; do
		said "$text"
	done
}

assert_refused() {
	assert_predicts refused "$@"
	said_json 'sample: null'
	refute load "$FILE" 2>/dev/null
}

# assert_blocker PID REASON FUNCTION: the JSON in OUTPUT must list that task as a blocker.
assert_blocker() {
	local pattern="\"pid\": $1,[^}]*\"reason\": \"$2\",[^}]*\"function\": \"?$3\"?,"

	[[ $OUTPUT =~ $pattern ]] || fail "task $1 is not blamed for $2 at $3: $OUTPUT"
}

assert_not_blocker() { not_said "\"pid\": $1,"; }

need_klpt_fix() { ! $stock || skip "klpt_fix is only for this core"; }

# with_mounts COMMANDS: run each later rehearsal in a mount namespace that COMMANDS set up.
with_mounts() { VIA=(unshare -m sh -ec "$1; exec \"\$@\"" -); }

case_a_clean_rehearsal_loads_nothing_and_the_load_then_works() {
	load_hazard
	park_kthread outside
	make_patch single
	rehearse --sample 300ms
	assert_eq "$STATUS" 0 "the status after '$OUTPUT'"
	said 'Watched: * tasks for *klpt_single should load cleanly.'
	refute is_loaded klpt_single
	refute_log '*klpt_single*'
	load_patch "$FILE"
	assert_predicts clean 'it is loaded already, and enabled'
	as_nobody 6 rehearse "$FILE"
	ctl 3 rehearse /etc/passwd
	ctl 2 rehearse --sample soon "$FILE"
}

case_tasks_in_awkward_places_are_each_checked() {
	local -A pid
	local scenario

	load_hazard
	for scenario in hold hold_indirect last_call away blind deep outside; do
		park_kthread "$scenario"
		pid[$scenario]=$TASK
	done
	park_kthread hold 'a)\x20Z\x0a\x1b[2J'
	pid[odd]=$TASK
	park_user_task restart
	make_patch double second=klpt_last_call
	assert_predicts stall '6 tasks would block the transition' 'A fake signal would wake it' \
		'"klpt_plain+0x*/0x* \[klpt_hazard\]"' '"comm": "a) Z\\\\x0a\\\\x1b\[2J"'
	for scenario in hold hold_indirect odd; do
		assert_blocker "${pid[$scenario]}" in_function klpt_plain
	done
	assert_blocker "$TASK" in_function klpt_plain
	assert_blocker "${pid[last_call]}" in_function klpt_last_call
	if on_arch powerpc64le; then
		# The powerpc unwinder prints the stack word at which it gave up.
		assert_blocker "${pid[blind]}" unreliable_stack '0x[0-9a-f]+'
	else
		assert_blocker "${pid[blind]}" unreliable_stack '(klpt|scenario)_blind'
	fi
	assert_blocker "${pid[deep]}" deep_stack klpt_descend
	assert_not_blocker "${pid[away]}"
	assert_not_blocker "${pid[outside]}"

	rehearse --sample 300ms
	said "3 tasks at klpt_plain \[klpt_hazard\] (in_function):*Stack of ${pid[hold]}:*would stall."
	not_said $'\e'
}

case_a_cold_part_counts_under_any_name_of_its_function() {
	need_cold_parts
	load_hazard
	parked split klpt_split_alias
	if $stock; then
		assert_predicts unsafe
		assert_blocker "$TASK" cold_part klpt_split.cold
	else
		assert_predicts stall
		assert_blocker "$TASK" in_function klpt_split.cold
	fi
}

case_functions_of_one_name_are_told_apart_by_size_or_reported_as_unknown() {
	need_cold_parts
	load_hazard
	parked twin1 klpt_twin sympos=2
	assert_predicts unknown
	assert_blocker "$TASK" ambiguous klpt_twin.cold
}

case_a_busy_thread_is_checked_where_it_yields() {
	load_hazard
	busy voluntary running klpt_plain
	assert_predicts stall
	assert_blocker "$TASK" in_function klpt_plain
	make_patch single first=klpt_other
	assert_predicts clean
}

case_a_thread_that_never_yields_blocks_and_does_not_hang_klpctl() {
	load_hazard
	busy fixed stuck klpt_other
	assert_predicts stall
	assert_blocker "$TASK" running null
}

case_a_process_that_returns_between_its_sleeps_does_not_block() {
	local poller

	need_config PERF_EVENTS
	load_hazard
	user_task do_select polls
	poller=$TASK
	background eval "read -rt 600 -u $IDLE_FD _"
	TASK=$REPLY
	assert_stack do_select+
	SAMPLE=1500ms assert_predicts stall
	assert_blocker "$TASK" in_function do_select
	assert_not_blocker "$poller"
}

case_a_loop_may_switch_at_an_entry_only_on_this_core() {
	load_hazard
	looping loop single
	if $stock; then
		assert_predicts stall
	else
		assert_predicts unknown 'may switch if it calls the function anew'
	fi
}

# Return false if this kernel has no direct jumps. Otherwise wait until the sites use them.
wait_for_jumps() {
	file_is "$KLP_PARAMS/direct_jump" Y || return
	wait_for file_is "$TRACING/enabled_functions" '*jump-->*'
}

case_a_task_in_the_code_of_an_overridden_patch_blocks() {
	local loaded=(klpt_fix shape=tail) frame=fix_helper

	! $stock || loaded=(klpt_patch3 "funcs=$PLAIN") frame=klpt_new
	load_hazard
	parked_in_patch single klpt_plain "${loaded[@]}"
	# The loaded patch has two replacements, and only a jump shows which one is overridden.
	if $stock || wait_for_jumps; then
		assert_predicts stall
		assert_blocker "$TASK" in_function $frame
	else
		assert_predicts unknown
	fi
	make_patch single first=klpt_split
	assert_predicts clean
	make_patch double first=klpt_split second=klpt_tail
	assert_predicts stall "it would replace ${loaded[0]}" 'does not say which CVEs it fixes'
}

case_the_thread_of_an_overridden_patch_does_not_block() {
	need_klpt_fix
	load_hazard
	with_own_task klpt_plain thread
	assert_predicts clean
}

case_fixes_that_would_be_lost_are_named() {
	load_hazard
	make_patch single cve=1
	load_patch "$FILE"
	make_patch single copy=2 first=klpt_split cve=2
	load_patch "$FILE"

	make_patch single copy=3 cve=3
	assert_predicts clean 'it would override 1 of the functions of klpt_single' \
		'"name": "klpt_plain",*"fate": "overridden"' '"cves": \[*"CVE-2000-0001"'
	not_said CVE-2000-0002
	not_said '"patch": "klpt_singl2"'
	not_said 'of klpt_singl2'

	make_patch double cve=1
	assert_predicts clean '"name": "klpt_split",*"fate": "dropped"' \
		'"patches": \[*"klpt_single",*"klpt_singl2"' 'CVE-2000-0002 would no longer be fixed'
	not_said CVE-2000-0001
	load_patch "$FILE"
	ctl 0 fixed CVE-2000-0001
	ctl 18 fixed CVE-2000-0002
}

case_system_states_are_compared() {
	load_hazard
	make_patch single version=2
	LOADED+=("$NAME")
	ctl 0 load "$FILE"
	make_patch single copy=2 version=1
	assert_refused 'it has version 1 of system state 7, but klpt_single has version 2'
	make_patch double
	assert_refused 'it is cumulative, but lacks system state 7 of klpt_single'
	make_patch double version=2
	assert_predicts clean
	not_said '"state"'
	rm "$TMP/klpt_single.ko"
	assert_predicts clean 'whether it is compatible with any system states of klpt_single'
}

case_functions_that_cannot_be_replaced_are_refused() {
	load_hazard
	make_patch double first=klpt_absent second=klpt_twin
	assert_refused 'klpt_absent of klpt_hazard: no such symbol' \
		'klpt_twin of *: the symbol is ambiguous'
	make_patch double first=klpt_twin sympos=3 second=klpt_address
	assert_refused 'the sympos is out of range' \
		'klpt_address of *: the symbol is not a function'
	make_patch wrapper first=ftrace_stub
	assert_refused 'ftrace_stub of vmlinux: ftrace cannot hook it'
	$stock && return
	make_patch double first=klpt_split second=klpt_split_alias
	assert_refused 'the patch names it twice'
	make_patch wrapper first=cpu_startup_entry
	assert_refused 'switch while they are inside it'
}

case_a_file_for_another_kernel_is_refused() {
	load_hazard
	make_patch single 'sed=s/\(vermagic=\)./\10/'
	if has_config MODVERSIONS; then
		assert_predicts unknown "loads here only if its symbols' checksums match"
	else
		assert_refused "its version magic is '0*', but this kernel's is"
	fi
	make_patch single \
		'sed=s/mod_unload /mod_UNLOAD /;s/\x00klp_enable_patch\x00/\x00klp_enable_pitch\x00/'
	assert_refused 'its version magic is' 'nothing exports klp_enable_pitch'

	make_patch single \
		'sed=s/\(vmlinux=\)[0-9a-f]\{4\}/\10000/g;s/\(klpt_hazard=\)[0-9a-f]\{4\}/\10000/g'
	assert_predicts refused 'ID 0000* of vmlinux, but the running one is' \
		'ID 0000* of klpt_hazard, but the loaded one is'
	ctl 7 load "$FILE"
}

case_a_livepatch_symbol_counts_once_its_object_is_loaded() {
	FILE=$TMP/klpt_reloc.ko
	./klpt_mangle test_modules/klpt_reloc.ko "$FILE" text klpt_number_times klpt_number_dimes
	assert_predicts clean 'klpt_target is not loaded' 'what its callbacks would do'
	load klpt_target
	assert_refused 'symbol klpt_number_dimes of klpt_target: no such symbol'
}

case_a_dependency_must_be_loaded_or_installed() {
	local dir libs=usr/lib/$HOSTTYPE-linux-gnu

	need_klpt_fix
	FILE=test_modules/klpt_fix.ko
	assert_refused 'it needs module klpt_hazard, which is neither loaded nor installed'

	dir=$TMP/usr/lib/modules/$(uname -r)
	mkdir -p "$dir" "$TMP/$libs"
	copy_loaders "$TMP/usr/lib"
	cp test_modules/klpt_hazard.ko "$dir"
	echo klpt_hazard.ko: >"$dir/modules.dep"
	with_mounts "mount --bind /$libs $TMP/$libs; mount --rbind $TMP/usr/lib /usr/lib"
	assert_predicts unknown 'whether module klpt_hazard would load' \
		'its file does not show what it replaces'
	said_json 'losses: null'
	not_said 'nothing exports'
	refute is_loaded klpt_hazard

	make_patch single 'sed=s/\(klpt_hazard=\)[0-9a-f]\{4\}/\10000/g'
	assert_predicts clean '"warning",*of klpt_hazard, but /lib/modules/*/klpt_hazard.ko is'
}

case_a_tracer_that_redirects_is_in_the_way() {
	need_config KPROBES_ON_FTRACE
	address_of cmdline_proc_show
	load klpt_tracer address="$REPLY" show=1
	make_patch wrapper first=cmdline_proc_show
	put "$DEBUGFS/klpt_tracer/post_handler" 1
	assert_refused 'cmdline_proc_show of vmlinux is held by a tracer'
	put "$DEBUGFS/klpt_tracer/post_handler" 0

	# Neither a plain kprobe nor another patch conflicts with the new patch.
	put "$DEBUGFS/klpt_tracer/divert" 1
	load_patch klpt_patch funcs=vmlinux:cmdline_proc_show
	assert_predicts clean
}

case_ftrace_that_is_off_is_in_the_way() {
	need_ftrace_switch
	load_hazard
	make_patch wrapper first=cmdline_proc_show
	override /proc/sys/kernel/ftrace_enabled 0
	assert_refused 'kernel.ftrace_enabled is 0'
}

case_an_open_transition_or_a_patch_of_the_same_name_is_in_the_way() {
	load_hazard
	parked hold klpt_plain
	load "$FILE"
	assert_predicts unknown 'it is loaded already, and enabling'
	make_patch single copy=2
	assert_refused 'klpt_single is still enabling'
	release
	wait_settled klpt_single
	make_patch double 'sed=s/klpt_double/klpt_single/g'
	assert_refused 'another build of klpt_single is loaded'
}

# This kernel has no module signatures, so a mount makes it look as if it enforced them.
case_an_unsigned_patch_is_refused_where_signatures_are_enforced() {
	local dir=/sys/module/module/parameters

	load_hazard
	make_patch single
	with_mounts "mount -t tmpfs none $dir; echo Y >$dir/sig_enforce"
	assert_predicts refused 'it is not signed, and this kernel enforces signatures'
	printf 'signature\0\0\2\0\0\0\0\0\0\0\0\11~Module signature appended~\n' >>"$FILE"
	assert_predicts clean 'trusts the key that signed it'
}

case_it_says_what_it_cannot_see() {
	load_hazard
	make_patch wrapper first=do_nanosleep
	assert_predicts unknown 'do_nanosleep belongs to the scheduler'

	make_patch single
	with_mounts "mount -t tmpfs none $TRACING; mount -t tmpfs none $DEBUGFS"
	assert_predicts unknown "ftrace's sites and tracers cannot be read"

	VIA=()
	override /proc/sys/kernel/kptr_restrict 2
	make_patch double first=klpt_split second=klpt_split_alias
	assert_predicts unknown 'kernel.kptr_restrict hides'
}

run_cases
