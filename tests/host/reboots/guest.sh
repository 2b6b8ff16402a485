# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Helpers for the steps that test-reboots.sh runs in the guest. Any failing command ends the steps.

set -eE -o pipefail
trap 'echo "failed: $BASH_COMMAND"; journalctl -b -o cat -u "klpctl*"' ERR
cd /opt
# An oops can leave udev's modprobe waiting for ever.
# 128 is TAINT_DIE: the kernel has oopsed.
(($(</proc/sys/kernel/tainted) & 128)) || udevadm settle --timeout 600

# is TEXT GLOB
is() {
	# shellcheck disable=SC2053
	[[ $1 == $2 ]] || { echo "'$1' does not match '$2'"; return 1; }
}

# reads FILE GLOB: /proc/FILE must match GLOB.
reads() { is "$(cat "/proc/$1")" "$2"; }

# enabled_patches_are PATCH...: exactly these patches are loaded and enabled, in any order.
enabled_patches_are() {
	local dir

	is "$(cd /sys/kernel/livepatch && shopt -s nullglob && echo *)" \
		"$(printf '%s\n' "$@" | sort | xargs)"
	for dir in "${@/#//sys/kernel/livepatch/}"; do
		is "$(<"$dir/enabled") $(<"$dir/transition")" '1 0'
	done
}

# load_and_install PATCH [PARAMETER]...
load_and_install() { klpctl load "$1.ko" "${@:2}" && klpctl install "$1.ko"; }

# ends STATUS GLOB COMMAND...: COMMAND must exit with STATUS, and its output must match GLOB.
ends() {
	local output status=0

	output=$("${@:3}" 2>&1) || status=$?
	is "$status: $output" "$1: $2"
}

# unit STATE [GLOB]: klpctl.service must be in STATE, and have logged GLOB in this boot.
unit() {
	is "$(systemctl show -P ActiveState klpctl.service)" "$1"
	(($# > 1)) || return 0
	journalctl --sync
	is "$(journalctl -b -o cat -t klpctl)" "*$2*"
}

# stored PATCH KEY [OPTION]...: print that field of the patch in "klpctl installed --json".
stored() {
	klpctl installed --json "${@:3}" | jq -r ".installed[] | select(.name == \"$1\").$2"
}

# fix_b oopsed in a callback, so the core's mutex stays locked. klpctl's reports and the files that
# need no lock must still answer. The other files block, but a signal must end the read.
core_is_locked_up() {
	local klp=/sys/kernel/livepatch file

	is "$(systemctl show -P Result klpctl.service)" exit-code
	unit failed 'fix_load is left out'
	is "$(cat $klp/{fix_b/last_fault,fix_a/stack_order} | xargs)" 'oops * 1'
	ends 19 '*fix_b*' klpctl check
	ends 1 '*lock stays held*' klpctl why
	ends 0 '*livepatch_patch_in_effect{patch="fix_a"} 1*' klpctl metrics
	for file in $klp/fix_b/blockers /proc/livepatch_blockers /sys/module/livepatch/*/pinned; do
		ends 124 '*' timeout 1 cat "$file"
	done
}

# Install another build of the driver, for which fix_driver is stale.
upgrade_driver() { cp upgrade/driver.ko "/lib/modules/$(uname -r)/updates" && depmod; }

METRICS=/var/lib/prometheus/node-exporter/livepatch.prom

# Start the metrics timer, and wait until it has written its file.
collect_metrics() {
	mkdir -p "${METRICS%/*}"
	systemctl start klpctl-metrics.timer
	until [[ -s $METRICS ]]; do
		is "$(systemctl show -P Result klpctl-metrics.service)" success
		sleep 0.5
	done
}

# Kill an install at each system call that changes the disk, each time in a new copy of the store.
kill_installs() {
	local call n root status

	for call in write fsync rename unlink; do
		for ((n = 1, status = 137; status; n++)); do
			root=/var/killed/$call-$n status=0
			mkdir -p "$root/var/lib"
			cp -a /var/lib/klpctl "$root/var/lib"
			sync -f "$root"
			strace -o /dev/null -e "inject=/^$call:signal=KILL:when=$n" \
				klpctl install --root "$root" "$@" >/dev/null || status=$?
			is "$status" '@(0|137)'
			# This commits the journal, and so any rename, but not the data of other files.
			touch "$root/ended-$status" && sync "$root/ended-$status"
		done
	done
} 2>/dev/null
