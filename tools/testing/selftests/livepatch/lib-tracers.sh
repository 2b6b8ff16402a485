# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Helpers for the tests that patch and trace one function at once. That function is
# cmdline_proc_show(), so a read of /proc/cmdline calls it and shows which version ran.

# shellcheck source=tools/testing/selftests/livepatch/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

FUNC=cmdline_proc_show
TRACER_DIR=$DEBUGFS/klpt_tracer

set_up_tracers() {
	JUMPS=false
	! file_is "$KLP_PARAMS/direct_jump" Y || JUMPS=true
	slurp /proc/cmdline
	CMDLINE=$REPLY
	# With IBT, the direct jump skips the ENDBR instruction at the start of the new
	# function.
	PAD=0
	! has_config X86_KERNEL_IBT || PAD=4
	address_of $FUNC
	FUNC_ADDRESS=$REPLY
	load klpt_tracer address="$REPLY" show=1 && load klpt_target || return
	shrink_trace_buffers
	defer put "$TRACING/set_ftrace_filter" ''
	put "$TRACING/set_ftrace_filter" $FUNC
}

# bpf REQUEST: send REQUEST to klpt_bpf, and put its answer in REPLY.
bpf() {
	echo "$*" >&"$BPF_IN"
	read -ru "$BPF_OUT" || fail "klpt_bpf has ended"
}

start_bpf() {
	mkfifo "$TMP"/bpf-{in,out}
	./klpt_bpf <"$TMP/bpf-in" >"$TMP/bpf-out" &
	defer stop $!
	exec {BPF_IN}>"$TMP/bpf-in" {BPF_OUT}<"$TMP/bpf-out"
	bpf hits
}

# Define the kprobe events anew for each case. A kprobe that has once shared its address with
# one that has a post_handler is treated from then on as if it had one too.
define_probes() {
	defer eval "echo -:klpt/ >>$TRACING/kprobe_events"
	printf '%s\n' "p:klpt/kprobe $FUNC" "r:klpt/kretprobe $FUNC" >>"$TRACING/kprobe_events"
}

# attach function|function_graph|kprobe|kretprobe|fentry|fexit
attach() {
	[[ $1 != function_graph ]] || ! on_arch s390x ||
		skip "its graph tracer misses a patched function"
	[[ $1 != k*probe || -d $TRACING/events/klpt ]] || define_probes
	defer detach "$1"
	case $1 in
	function*) put "$TRACING/current_tracer" "$1" ;;
	k*probe) put "$TRACING/events/klpt/$1/enable" 1 ;;
	*) bpf attach "$1" && assert_eq "$REPLY" ok "attaching $1" ;;
	esac
}

detach() {
	case $1 in
	function*) put "$TRACING/current_tracer" nop ;;
	k*probe) put "$TRACING/events/klpt/$1/enable" 0 ;;
	*) bpf detach "$1" ;;
	esac
}

# assert_cmdline old|PATCH: a read of /proc/cmdline runs this version.
assert_cmdline() {
	local want=$1

	[[ $want != old ]] || want=$CMDLINE
	slurp /proc/cmdline
	assert_eq "$REPLY" "$want" /proc/cmdline
}

# assert_traced TRACER old|PATCH: a call runs that code, and the tracer sees it once.
assert_traced() {
	local -A line=(
		[function]="$FUNC <-seq_read_iter" [function_graph]="| *$FUNC("
		[kprobe]="kprobe: ($FUNC+0x" [kretprobe]="kretprobe: (seq_read_iter+0x* <- $FUNC)"
	)

	if [[ $1 == fe* ]]; then
		bpf hits
		assert_cmdline "$2"
		bpf hits
		assert_eq "$REPLY" 1 "the number of hits"
	else
		: >"$TRACING/trace"
		assert_cmdline "$2"
		assert traced "${line[$1]}"
	fi
}

# is_in_branch_range PATCH: true if a branch from the function can reach PATCH's code. On arm64
# a branch spans only 128 MiB.
is_in_branch_range() {
	local distance

	on_arch aarch64 || return 0
	slurp "/sys/module/$1/sections/.text"
	distance=$((REPLY - 0x${FUNC_ADDRESS#0x}))
	((${distance#-} < 128 << 20))
}

# assert_site unused|patched|shared [PATCH]: check the instruction at the function's entry. It
# is a nop if unused, and a call if shared with a tracer or in transition. If only patched, it
# is a jump to PATCH where the direct jump is possible, and else a call.
assert_site() {
	local want='call *' patch=${2:-klpt_patch}

	on_arch x86_64 aarch64 || return 0
	[[ $1 != unused ]] || want=nop
	[[ $1 != patched ]] || ! $JUMPS || ! is_in_branch_range "$patch" ||
		want="jmp klpt_new_show+0x$PAD/* \[$patch\]"
	wait_for file_is "$TRACER_DIR/site" "$want"
}

# check_steps TRACER attach|detach|patch|unpatch...: take these steps. After each, check the
# instruction at the site, which version runs, and that an attached tracer sees the call.
check_steps() {
	local tracer=$1 step code=old attached=false

	for step in "${@:2}"; do
		case $step in
		attach) attach "$tracer" && attached=true ;;
		detach) detach "$tracer" && attached=false ;;
		patch) load_patch klpt_patch funcs=vmlinux:$FUNC && code=klpt_patch ;;
		unpatch) unload_patch klpt_patch && code=old ;;
		esac || fail "cannot $step"
		if $attached; then
			assert_site shared
			assert_traced "$tracer" $code
		else
			if [[ $code == old ]]; then assert_site unused; else assert_site patched; fi
			assert_cmdline $code
		fi
	done
}

# Add and remove the tracer and the patch in all four orders.
every_order_with() {
	check_steps "$1" attach patch detach unpatch  patch attach unpatch detach \
		attach patch unpatch detach  patch attach detach unpatch
}

# With another patch loaded, the core's ftrace_ops is already registered, so the function is
# added to and removed from a live filter.
every_order_beside_another_patch_with() {
	load_patch klpt_patch2 funcs=klpt_target:klpt_one
	every_order_with "$1"
	assert_runs one klpt_patch2
}

a_replace_releases_just_the_traced_function_with() {
	load_patch klpt_patch funcs=vmlinux:$FUNC,klpt_target:klpt_one
	attach "$1"
	load_patch klpt_patch2 funcs=klpt_target:klpt_one replace=1
	assert_traced "$1" old
	load_patch klpt_patch3 funcs=vmlinux:$FUNC replace=1
	assert_traced "$1" klpt_patch3
	assert_runs one old
	detach "$1"
	assert_site patched klpt_patch3
	assert_cmdline klpt_patch3
}

rounds_exceed() { slurp "$TRACER_DIR/rounds" && ((REPLY > $1)); }

# Wait until the hammer threads, which call the function in a loop on every CPU, have each made
# ten more calls. None of their calls may have run the old code.
wait_for_hammer() {
	slurp "$TRACER_DIR/rounds"
	wait_for rounds_exceed $((REPLY + 10))
	assert_file "$TRACER_DIR/old_calls" 0
}

# set_enabled_under_hammer PATCH 0|1: disable or enable a kept patch while those threads run.
set_enabled_under_hammer() {
	put "$KLP/$1/enabled" "$2"
	wait_settled "$1"
	wait_for_hammer
}

# The old code never runs, though every CPU calls while tracers and patches come and go.
hammer_with() {
	local tracer

	load_patch klpt_patch funcs=vmlinux:$FUNC
	load_patch klpt_patch2 funcs=vmlinux:$FUNC
	put "$KLP/klpt_patch2/keep" 1
	put "$TRACER_DIR/old_calls" 0
	defer put "$TRACER_DIR/hammer" 0
	put "$TRACER_DIR/hammer" 1
	for tracer; do
		attach "$tracer"
		wait_for_hammer
		set_enabled_under_hammer klpt_patch2 0
		detach "$tracer"
		assert_site patched
		wait_for_hammer
		set_enabled_under_hammer klpt_patch2 1
		for _ in 1 2 3; do
			attach "$tracer"
			detach "$tracer"
		done
		wait_for_hammer
	done

	disable_patch klpt_patch
	wait_for_hammer
	# Control: once no patch is left, the threads do count calls of the old code.
	disable_patch klpt_patch2
	wait_for file_is "$TRACER_DIR/old_calls" '[1-9]*'
}
