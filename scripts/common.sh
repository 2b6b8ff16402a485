# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What every script here shares: where things are, messages, locks and logs.

set -euo pipefail

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
TARBALL=${TARBALL:-/usr/src/linux-source-6.12.tar.xz}
CACHE=${CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/livepatch-core}
JOBS=${JOBS:-$(nproc)}

say() { printf '%s\n' "$*" >&2; }
die() { say "${0##*/}: $*"; exit 1; }

# The cache for this source tarball. An upgraded package gets a new one.
host_dir() {
	[[ -f $TARBALL ]] || die "$TARBALL is missing: install linux-source-6.12"
	echo "$CACHE/$(stat -L -c '%s-%Y' "$TARBALL")"
}

# lock FILE [-s]: hold FILE, alone or shared, until this shell exits.
lock() {
	local fd

	mkdir -p "$(dirname "$1")"
	exec {fd}>>"$1"
	flock -n "${2:--x}" "$fd" && return
	say "waiting for another build that holds $1"
	flock "${2:--x}" "$fd"
}

# step TITLE LOG COMMAND...: run quietly, with progress; show the log's end on failure.
step() {
	local title=$1 log=$2 start=$SECONDS ticker status=0

	shift 2
	(
		while sleep 1 && kill -0 $$ 2>/dev/null; do
			((SECONDS - start == 2 || (SECONDS - start) % 30 == 0)) || continue
			echo "$title: $((SECONDS - start)) s, $(wc -l <"$log") lines in $log" >&3
		done
	) 3>&2 2>/dev/null >&2 &
	ticker=$!
	"$@" >"$log" 2>&1 || status=$?
	pkill -P "$ticker" || true
	kill "$ticker" 2>/dev/null || true
	wait "$ticker" 2>/dev/null || true
	((status)) || return 0
	tail -n 40 "$log" >&2
	die "$title failed; the whole log is $log"
}
