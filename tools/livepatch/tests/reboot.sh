#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The guest's part of test-klpctl-reboot.sh. In the directory $1, it runs commands in one state
# after another. NAME.out, NAME.err and NAME.status keep what each did.

set -eu

cd "$1"
hooks=$(dirname "$0")/../hooks
root=$PWD/root
release=$(uname -r)

keep() {
	local status=0

	"${@:2}" >"$1.out" 2>"$1.err" || status=$?
	echo "$status" >"$1.status"
}

ask() { keep "$1" klpctl "$2" --root "$root" "${@:3}"; }
needrestart() { PERL5LIB=$NEEDRESTART/usr/share/perl5 perl "$NEEDRESTART/usr/sbin/needrestart" "$@"; }

keep unpatched-hook "$hooks/kernel-postinst" 9.9
keep unpatched-motd "$hooks/motd"
ask unpatched needs-reboot --json

klpctl load account.ko
ask vex vex
ask vex-file vex -o host.json
cp host.json written.json
keep hook "$hooks/kernel-postinst" 9.9 /boot/vmlinuz-9.9
keep motd "$hooks/motd"
keep needrestart needrestart -c needrestart.conf -k -r l
keep needrestart-batch needrestart -c needrestart.conf -k -b
ask newer needs-reboot --json
ask newer-text needs-reboot
ask named would-lose 99.10
ask not-installed would-lose --json "$release"
klpctl install --root "$root" account.ko
ask installed would-lose "$release"
uname -v >"root/boot/vmlinuz-$release"
ask reinstalled would-lose "$release"
echo '#2 another build' >"root/boot/vmlinuz-$release"
ask rebuilt would-lose --json "$release"
ask vex-rebuilt vex
rm "root/boot/vmlinuz-$release"
klpctl install --root "$root" override.ko
ask overridden would-lose --json "$release"
klpctl uninstall --root "$root" livepatch_top
klpctl install --root "$root" other-release.ko
ask patched would-lose --json "$(klpctl info other-release.ko | awk '/^Kernel:/ { print $2 }')"

klpctl disable livepatch_fix
ask vex-disabled vex
klpctl unload livepatch_fix
keep vex-none klpctl vex -o host.json

klpctl uninstall --root "$root" livepatch_fix
klpctl load closed.ko
ask closed needs-reboot --json
klpctl unload livepatch_fix
klpctl load "$SAMPLES/livepatch_fix.ko"
ask nameless would-lose --json 99.10
