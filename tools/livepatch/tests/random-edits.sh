#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Edit a module at random. Either the builder refuses, or the patched module acts as the rebuilt one
# does, also through a replace, and still works once the patch is gone.
#
# SEED, EDITS	the seed, and the number of cases (default: 1 and 8)
# BUILDER_DIR	try the klpctl in this directory

# shellcheck source=tools/livepatch/tests/lib-build-subject.sh
. "$(dirname "$0")/lib-build-subject.sh"

generate() { python3 -B "$tool/tests/random_module.py" "$@"; }

prepare_case() {
	local status=0

	generate b/subject "${SEED:-1}" "$1" >"$1.edits"
	mkdir a && cp -r original a/subject && cp -r b/subject "rebuilt$1"
	write_diff "p$1"
	klpctl build --kdir "$kdir" -o "p$1.ko" "p$1.diff" >"p$1.log" 2>&1 || status=$?
	((status != 14)) || return 0
	same "$status" 0
	build 0 "q$1" "p$1.diff"
	make -s -C "$KDIR" M="$PWD/rebuilt$1" modules
}

prepare() {
	local i

	generate original
	make_tree original
	for ((i = 0; i < ${EDITS:-8}; i++)); do
		prepare_case "$i"
		[[ ! -e p$i.ko ]] || eval "guest_$i() { compare $i; }"
	done
	boot_guest
}

read_thrice() { cat /proc/subject /proc/subject /proc/subject; }

# exercise MODULE [PATCH]...: print what the module shows with each patch, or as often with none.
exercise() {
	insmod "$1"
	read_thrice >/dev/null
	echo 1 >/sys/module/subject/parameters/phase
	[[ ! ${2-} ]] || load "$2" >&2
	read_thrice
	[[ ! ${2-} ]] || { load "$3" && unload "$2"; } >&2
	read_thrice
	[[ ! ${2-} ]] || unload "$3" >&2
	read_thrice >/dev/null
	rmmod subject
}

compare() {
	exercise "rebuilt$1/subject.ko" >/tmp/rebuilt
	exercise subject.ko "p$1" "q$1" >/tmp/patched
	diff /tmp/rebuilt /tmp/patched
}

check_case() {
	cat "$1.edits" "p$1.log"
	# The odd cases have the edits that may be refused.
	if [[ -e p$1.ko ]]; then in_guest "$1"; else (($1 % 2)); fi
}

for ((i = 0; i < ${EDITS:-8}; i++)); do
	eval "case_edits_$i() { check_case $i; }"
done

case_the_kernel_stayed_healthy() { in_guest boot; }

run_cases
