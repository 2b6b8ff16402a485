#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Finding a patch's faults in a stock kernel's log, in each architecture's form. The lines are
# printed from formats that the host's source must have.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/../../../tests/host/lib.sh"

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	(cd "$TOP/tools/livepatch" && gcc -D_GNU_SOURCE -iquote . -o "$scratch/read-oops" \
		tests/read-oops.c running/oops.c base/{text,memory}.c) ||
		ktap_exit_fail_msg "the reader does not compile"
}

# line FILE FORMAT [VALUE]...: print a line as the kernel's FILE does. It may go on after FORMAT.
line() {
	grep -qF -- "\"$2" "$pristine/$1" || { echo "$1 lacks the format $2" >&2; return 1; }
	# shellcheck disable=SC2059
	printf -- "$(sed -E 's/"REG"/%016x/g; s/%p[SB][a-zA-Z]*/%s/g; s/%px/%016x/g; s/\\n$//' <<<"$2")\n" \
		"${@:3}" >>"$tmp/log"
}

at() { echo "$1+0x1c/0x40 [${2:-fix}]"; }
end() { line kernel/panic.c '---[ end trace %016llx ]---' 0; }

# finds FAULT...: the log must show these, and nothing for a module with a similar name.
finds() {
	diff <(printf '%s\n' "$@") <("$scratch/read-oops" fix <"$tmp/log")
	[[ -z $("$scratch/read-oops" 'fi' <"$tmp/log") ]]
}

case_x86_64() {
	local file=arch/x86/kernel/dumpstack.c

	line $file 'Oops: %s: %04lx [#%d]' 'invalid opcode' 0 1
	line $file '%sRIP: %04x:%pS' '' 16 "$(at top)"
	line $file '%s %s%pBb' '' '? ' "$(at guess)"
	line $file '%s %s%pBb' '' '' "$(at caller.cold 'fix 0123abcd')"
	line $file '%s %s%pBb' '' '' "$(at other fix_2)"
	end
	line $file '%s %s%pBb' '' '' "$(at in_no_report)"
	finds 'oops in top' 'oops in caller.cold'
}

case_arm64() {
	line arch/arm64/kernel/traps.c 'Internal error: %s: %016lx [#%d]' 'Oops - BUG' 4060088320 1
	line arch/arm64/kernel/process.c 'pc : %pS' "$(at top)"
	line arch/arm64/kernel/process.c 'lr : %pS' "$(at link)"
	line arch/arm64/kernel/stacktrace.c '%s %pSb' '' "$(at caller) (P)"
	end
	line arch/arm64/kernel/process.c 'pc : %pS' "$(at in_no_report)"
	finds 'oops in top' 'oops in link' 'oops in caller'
}

case_ppc64le() {
	local file=arch/powerpc/kernel/process.c

	line arch/powerpc/kernel/traps.c 'Oops: %s, sig: %ld [#%d]' 'Kernel access of bad area' 11 1
	line $file 'NIP ["REG"] %pS' 1 "$(at top)"
	line $file 'LR ["REG"] %pS' 1 "$(at link)"
	line $file '%s["REG"] ["REG"] %pS' '' 1 2 "$(at guess) (unreliable)"
	line $file '%s["REG"] ["REG"] %pS' '' 1 2 "$(at caller)"
	line $file '%s["REG"] ["REG"] %pS' '' 1 2 "return_to_handler+0x0/0x48 ($(at traced))"
	finds 'oops in top' 'oops in link' 'oops in caller' 'oops in traced'
}

case_s390x() {
	local file=arch/s390/kernel/dumpstack.c

	line $file '%s: %04x ilc:%d [#%d]' 'illegal operation' 1 1 1
	line $file '%s PSW : %px %px' Krnl 1 2
	sed -i "\$s|\$| ($(at top))|" "$tmp/log"
	line $file '%s [<%016lx>] %pSR ' '' 1 "$(at caller)"
	line $file '%s([<%016lx>] %pSR)' '' 1 "$(at guess)"
	line $file 'Last Breaking-Event-Address:'
	line $file '%s [<%016lx>] %pSR ' '' 1 "$(at returned)"
	finds 'oops in top' 'oops in caller'
}

case_a_warning_is_told_from_a_report_of_lockdep() {
	printf '%s\n' 'WARNING: possible recursive locking detected' " $(at locker)" \
		"WARNING: CPU: 0 PID: 1 at a.c:1 $(at old)" "pc : $(at old)" \
		'---[ end trace 0000000000000000 ]---' \
		"WARNING: a.c:1 at $(at new), CPU#0: sh/1" "NIP [c000000000000000] $(at new)" >"$tmp/log"
	finds 'warning in old' 'warning in new'
}

run_cases
