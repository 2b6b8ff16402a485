# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# What the tests of "klpctl build" share. Their diffs are made from the kernel's source as they
# run, by edits that need little more than a function's name.
#
# A test may define prepare(), which runs once, for what several cases look at. All start in $scratch.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# The snapshot has only links to the build tree.
kdir=$(dirname "$(realpath "$KDIR/vmlinux.a")")
source=$(realpath "$kdir/source")

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	cd "$scratch" || exit
	declare -F prepare >/dev/null || return 0
	(
		set -eE
		trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
		prepare
	) >"$scratch/log" 2>&1
	# shellcheck disable=SC2181
	(($? == 0)) || { tail -n 60 "$scratch/log" | sed 's/^/# /'; exit "$KSFT_FAIL"; }
}

same() { [[ $1 == "$2" ]] || { echo "'$1' is not '$2'"; return 1; }; }

# ends_with STATUS PID
ends_with() {
	local status=0

	wait "$2" || status=$?
	same "$status" "$1"
}
