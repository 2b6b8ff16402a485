# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Shared by every script: paths, messages, locks and logs.

set -euo pipefail
unset CDPATH

TOP=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=${CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/livepatch-core}
JOBS=${JOBS:-$(nproc)}
[[ $CACHE == /* ]] || CACHE=$PWD/$CACHE

# The makes that these scripts start must not inherit the flags of the top-level make.
unset MAKEFLAGS MFLAGS MAKELEVEL MAKEOVERRIDES

say() { printf '%s\n' "$*" >&2; }

# die MESSAGE: print it after the script's name, and exit. A script called "run" uses its folder's.
die() {
	local name=${0%/run}

	say "${name##*/}: $*"
	exit 1
}

# shellcheck source=scripts/base/target.sh
. "$TOP/scripts/base/target.sh"

# Print the cache directory for $TARBALL. An upgraded tarball gets a new directory.
source_dir() {
	[[ -f $TARBALL || $TARBALL != "$CACHE"/* ]] || "$TOP/scripts/base/fetch-source" || exit
	[[ -f $TARBALL ]] || die "$TARBALL is missing: install linux-source-$LINUX"
	echo "$CACHE/$(stat -L -c '%s-%Y' "$TARBALL")"
}

# Print the cache directory for $TARBALL and the guest's architecture.
host_dir() {
	local dir

	dir=$(source_dir) || exit
	echo "$dir${CROSS:+/$GUEST_ARCH}"
}

# lock FILE [-s]: lock FILE, exclusively or (-s) shared, until this shell exits.
# Child scripts inherit the lock through HELD_LOCKS, so they do not deadlock on it.
lock() {
	local fd

	[[ ${HELD_LOCKS-} != *"<$1>"* ]] || return 0
	export HELD_LOCKS="${HELD_LOCKS-}<$1>"
	mkdir -p "$(dirname "$1")"
	exec {fd}>>"$1"
	flock -n "${2:--x}" "$fd" && return
	say "waiting for another build that holds $1"
	flock "${2:--x}" "$fd"
}

# digest PATH...: one hash of the names and contents of these files of the checkout.
digest() {
	(cd "$TOP" && find "$@" -type f -print0 | LC_ALL=C sort -z | xargs -0r sha1sum | sha1sum)
}

# stamped FILE VALUE: does FILE hold VALUE?
stamped() { [[ -f $1 && $(<"$1") == "$2" ]]; }

# scratch_dir: make a directory for one run, and delete any that are three days old.
scratch_dir() {
	mkdir -p "$CACHE/runs"
	find "$CACHE/runs" -mindepth 1 -maxdepth 1 -mtime +2 -exec rm -rf {} + 2>/dev/null || true
	mktemp -d "$CACHE/runs/XXXXXX"
}

# quietly TITLE LOG COMMAND...: run with the output in LOG, and show progress.
quietly() {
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
	return "$status"
}

# step TITLE LOG COMMAND...: like quietly, but a failure shows the log's end and is fatal.
step() {
	quietly "$@" && return
	tail -n 40 "$2" >&2
	die "$1 failed; the whole log is $2"
}

# unpack DIR: the directory is renamed into place only when complete, so an interrupt is harmless.
unpack() {
	rm -rf "$1.new" && mkdir -p "$1.new" &&
		tar xf "$TARBALL" -C "$1.new" --strip-components=1 --no-same-owner &&
		mv "$1.new" "$1"
}

# Print the directory of the host kernel's unmodified source. Unpack it if need be.
pristine_dir() (
	dir=$(source_dir)/pristine || exit
	[[ -d $dir ]] || lock "$dir.lock"
	[[ -d $dir ]] || step "unpacking the kernel" "$dir.log" unpack "$dir"
	echo "$dir"
)

# Set $root to where Debian's cloud kernel is unpacked, and $release to its name.
debian_kernel() {
	local lines

	lines=$("$TOP/scripts/base/debian-kernel") || return
	root=${lines%$'\n'*} release=${lines#*$'\n'}
}
