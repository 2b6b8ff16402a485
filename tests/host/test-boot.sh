#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A guest gets its command intact, and a run that went wrong never passes.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

boot() { "$TOP/scripts/boot" --snapshot "$SNAPSHOT" --log "$tmp/console" "$@"; }

case_make_run_keeps_the_quoting_from_a_checkout_with_spaces() {
	local command

	copy_checkout "$tmp/a b,c"
	read -rd '' command <<-'END' || true
		x=$(echo 'a  b'); printf '<%s>' "$x" '$(shell false)' "it's" \\ '#' $$x
		test -f Makefile && echo `id -u` >&2
	END
	expect 0 make -s -C "$tmp/a b,c" run CMD="$command"
	said "<a  b><\$(shell false)><it's><\\><#><"
	[[ $output == *'x>0' ]]
}

case_the_options_and_the_status_arrive() {
	mkdir "$tmp/a,b c"
	# shellcheck disable=SC2016
	expect 7 boot --cpus 3 --memory 300 --append marker=1 --env "SHARE=$tmp/a,b c" \
		--share "$tmp/a,b c" -- bash -c 'echo "$(nproc) $(</proc/cmdline)" >"$SHARE/out"
			grep MemTotal /proc/meminfo; touch "$SNAPSHOT/new"; exit 7'
	[[ $(<"$tmp/a,b c/out") == '3 '*' marker=1' && $output =~ \ 2[0-9]{5}\ kB ]]
	said 'Read-only file system'
}

case_a_warning_fails_even_on_a_silent_console() {
	echo 'obj-m := warn.o' >"$tmp/Kbuild"
	cat >"$tmp/warn.c" <<-'END'
		#include <linux/module.h>
		static int warn(void) { return !WARN_ON(true); }
		module_init(warn);
		MODULE_LICENSE("GPL");
	END
	(lock "$(host_dir)/build/main.lock" && make -C "$KDIR" M="$tmp" modules)
	expect 125 boot --share "$tmp" insmod "$tmp/warn.ko"
	said 'WARNING: '
	expect 125 boot --share "$tmp" --append loglevel=1 insmod "$tmp/warn.ko"
	said taint
}

# An RCU stall sets no taint flag, so only the console shows it.
case_a_report_on_the_console_fails() {
	expect 125 boot bash -c 'echo "<3>rcu: INFO: rcu_preempt self-detected stall on CPU" >/dev/kmsg'
	said 'the kernel reported a problem'
}

case_a_time_out_fails() {
	expect 124 boot --timeout 3 sleep inf
	said 'timed out'
}

case_a_missing_token_fails() {
	expect 125 boot /run/busybox reboot -f
	said 'without its token'
}

case_the_guest_is_emulated_on_request_or_without_vmx_and_svm() {
	ACCEL=tcg expect 0 boot grep 'QEMU Virtual CPU' /proc/cpuinfo
	# The script looks for those flags with grep, and this one finds none.
	cat >"$tmp/grep" <<-END
		#!/bin/sh
		case "\$*" in *' /proc/cpuinfo') exit 1 ;; esac
		exec $(type -P grep) "\$@"
	END
	chmod +x "$tmp/grep"
	ACCEL='' PATH=$tmp:$PATH expect 0 boot --timeout 120 cat /proc/cpuinfo
	said 'QEMU Virtual CPU'
}

case_bad_options_are_refused() {
	ACCEL=fast expect 1 boot true
	said 'ACCEL is kvm or tcg'
	expect 1 boot --cpus many true
	said 'needs a positive number'
	expect 1 boot --share "$tmp/absent" true
	said 'not a directory'
	expect 1 "$TOP/scripts/boot" --kernel absent true
	said "no kernel is called 'absent'"
}

run_cases
