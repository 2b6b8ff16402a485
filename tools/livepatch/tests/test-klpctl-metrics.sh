#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Check the metrics with promtool, in a guest where a task with an odd name stalls a patch.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

# Debian 12 ships promtool only in the server's package. Unpack it, as installing starts the server.
need_promtool() {
	PATH+=:$CACHE/promtool
	! command -v promtool || return 0
	cd "$tmp"
	apt-get download prometheus || { apt-get update && apt-get download prometheus; }
	dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x ./usr/bin/promtool
	mkdir -p "$CACHE/promtool"
	mv usr/bin/promtool "$CACHE/promtool"
}

case_promtool_accepts_them_and_every_blocker_counts() {
	local file

	need_promtool
	"$TOP/scripts/guest/boot" --snapshot "$SNAPSHOT" --share "$tmp" -- \
		bash "$tool/tests/stall.sh" "$tmp"
	for file in "$tmp"/{idle,stalled}.prom; do
		cat "$file"
		promtool check metrics <"$file"
	done
	grep -F 'task="a\"\\x5c\\xff}\\x0a"} 1' "$tmp/stalled.prom"
	grep -x 'livepatch_problems{kind="stuck"} 1' "$tmp/stalled.prom"
	awk '/^livepatch_blocking_tasks.*"in_function"/ { n += $NF } END { exit n != 61 }' \
		"$tmp/stalled.prom"
	jq -e '.omitted == 0 and ([.groups[].tasks[].pid] | unique | length) == 61' "$tmp/why.json"
}

run_cases
