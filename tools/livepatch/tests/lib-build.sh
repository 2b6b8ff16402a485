# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034
# Helpers for the tests of "klpctl build". The tests generate their diffs from the kernel's source
# at run time, with edits that find their place by a function's name, so they suit any version.
#
# A test may define prepare(), which runs once and builds what several cases examine. It and the
# cases start in $scratch.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# The snapshot has only links to the build tree.
kdir=$(dirname "$(realpath "$KDIR/vmlinux.a")")
source=$(realpath "$kdir/source")
# These name the kernel in place of $kdir, if a test sets them.
kernel_options=()
# Further directories to remove at the end.
leftovers=()

# What differs between the architectures that the builder serves.
if [[ $GUEST_ARCH == arm64 ]]; then
	cpuinfo=arch/arm64/kernel/cpuinfo.c console=ttyAMA0 syscall_prefix=__arm64_sys_
	syscalls='eventfd2=19 statfs=43 fstatfs=44'
else
	cpuinfo=arch/x86/kernel/cpu/proc.c console=ttyS0 syscall_prefix=__x64_sys_
	syscalls='eventfd2=290 statfs=137 fstatfs=138'
fi

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch" "${leftovers[@]}"' EXIT
	cd "$scratch" || exit
	export XDG_CACHE_HOME=$scratch/cache
	use_sanitizers
	declare -F prepare >/dev/null || return 0
	(
		set -eE
		trap 'echo "line $LINENO failed: $BASH_COMMAND"' ERR
		prepare
	) >"$scratch/log" 2>&1
	# shellcheck disable=SC2181
	(($? == 0)) || { tail -n 60 "$scratch/log" | sed 's/^/# /'; exit "$KSFT_FAIL"; }
}

# Run a builder that is compiled with AddressSanitizer and UBSan, or the klpctl in $BUILDER_DIR.
use_sanitizers() {
	local out=$CACHE/klpctl-sanitized

	mkdir -p "$out" sanitized
	# The checksum keeps the objects right for whichever checkout runs this.
	(
		lock "$out.lock"
		rsync -r --checksum --delete --exclude tests "$tool/" "$out/source" &&
			make -s -C "$out/source" -j"$JOBS" O="$out" CROSS_COMPILE= \
				"$out"/klpctl-{build,catch-up} \
				CFLAGS='-O1 -fsanitize=address,undefined -fno-sanitize-recover=all' &&
			cp "$out"/klpctl-{build,catch-up} "$KLPCTL" "$KLPCTL-inlines" sanitized
	) || exit "$KSFT_FAIL"
	# A build never frees its plan.
	export PATH=${BUILDER_DIR:-$PWD/sanitized}:$PATH ASAN_OPTIONS=detect_leaks=0
}

same() { [[ $1 == "$2" ]] || { echo "'$1' is not '$2'"; return 1; }; }

# ends_with STATUS PID
ends_with() {
	local status=0

	wait "$2" || status=$?
	same "$status" "$1"
}

# Edits go to a copy in b/, until write_diff.

# edit FILE PERL [ARGUMENT]...: the expression sees the whole file and $A[], and must match.
edit() {
	if [[ ! -e b/$1 ]]; then
		install -D -m 644 "$source/$1" "a/$1"
		install -D -m 644 "$source/$1" "b/$1"
	fi
	perl -0777 -i -pe 'BEGIN { @A = splice(@ARGV, 1) }' -e "; $2 or die qq(no '\$A[0]' in $1\n)" \
		-- "b/$1" "${@:3}"
}

# shellcheck disable=SC2016
definition='^(?:\w.*\W)?\Q$A[0]\E\b[^;{}]*\)\n\{\n'

# Each of these three takes the new text from standard input.
# start_of FILE FUNCTION, above FILE FUNCTION, end_of FILE
start_of() { edit "$1" "s/$definition/\$&\$A[1]\\n/m" "$2" "$(cat)"; }
above() { edit "$1" "s/$definition/\$A[1]\\n\\n\$&/m" "$2" "$(cat)"; }
# shellcheck disable=SC2016
end_of() { edit "$1" 's/\z/$A[0]\n/' "$(cat)"; }

# swap FILE OLD NEW: replace the first occurrence of OLD.
# shellcheck disable=SC2016
swap() { edit "$1" 's/\Q$A[0]\E/$A[1]/' "$2" "$3"; }

# create FILE
create() { install -D -m 644 /dev/stdin "b/$1"; }

# write_diff NAME: write the edits since the last call to NAME.diff.
write_diff() {
	mkdir -p a
	diff -ruN a b >"$1.diff" || (($? == 1))
	rm -r a b
}

# tag FILE FUNCTION TEXT: have a function of /proc print TEXT first.
tag() { start_of "$1" "$2" <<<"	seq_puts(m, \"$3\");"; }

# build STATUS NAME [ARGUMENT]...: make NAME.ko and NAME.json, by default from NAME.diff, and
# expect that exit status.
build() {
	local status=0 arguments=("${@:3}")

	[[ " $* " == *'.diff '* ]] || arguments+=("$2.diff")
	klpctl build "${kernel_options[@]:---kdir=$kdir}" --name "$2" -o "$2.ko" --json "${arguments[@]}" \
		>"$2.json" 2>"$2.log" || status=$?
	output=$(<"$2.log")
	((status == $1)) || cat "$2.json" "$2.log"
	same "$status" "$1"
	if ((status)); then [[ ! -e $2.ko ]]; else [[ -s $2.ko ]]; fi
}

# report NAME FILTER: the jq filter must be true for NAME.json.
report() { jq -e "$2" "$1.json" >/dev/null || { jq -c '.functions[], .findings[]' "$1.json"; false; }; }

# lists NAME ACTION OBJECT FUNCTION [PATTERN]: the report must list the function with that action,
# and its reason and detail must match PATTERN.
lists() {
	report "$1" "any(.functions[]; .action == \"$2\" and .object == \"$3\" and
		(.name | test(\"^$4\$\")) and (\"\\(.reason) \\(.detail)\" | test(\"${5-}\")))"
}

# finds NAME ID [PATTERN]: the report must have that finding, with a matching message.
finds() {
	report "$1" "any(.findings[]; (.id | test(\"^$2\$\")) and (.accepted | not) and
		(.message | test(\"${3-}\")))"
}
