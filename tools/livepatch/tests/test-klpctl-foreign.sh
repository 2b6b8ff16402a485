#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Reading and linking the files of other architectures, with no kernel of theirs.
# FOREIGN_CC=gcc takes the cross compilers instead of Clang.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

triples=(aarch64-linux-gnu powerpc64le-linux-gnu s390x-linux-gnu)

# compile FILE OUTPUT [FLAG...]
compile() {
	local cc=(clang "--target=$triple") sites=__patchable_function_entries

	[[ ${FOREIGN_CC-} != gcc ]] || cc=("$triple-gcc")
	[[ $triple != s390x-* ]] || sites=__mcount_loc
	"${cc[@]}" -O2 -fno-pic -w -c -DSITES="\"$sites\"" -DOLD='"traced"' -DSTART= "${@:3}" \
		-o "$2" "$tool/tests/foreign/$1"
}

# enter: go to a directory with the kernel and the module of $triple.
enter() {
	mkdir "$tmp/$triple" && cd "$tmp/$triple"
	compile driver.c driver.ko
	compile vmlinux.c vmlinux
	# ET_EXEC
	if [[ $triple == s390x-* ]]; then poke vmlinux 17 '\2'; else poke vmlinux 16 '\2'; fi
}

relocations() { readelf -rW "$1" | awk '/ R_/ { print $1, $2, $3, $NF }' | sort; }

case_a_patch_is_read_and_linked() {
	for triple in "${triples[@]}"; do
		enter
		compile fix.c fix.ko
		expect 0 klpctl link --vmlinux vmlinux -o linked.ko fix.ko
		not_said warning
		expect 0 readelf -aW linked.ko
		said .klp.sym.vmlinux.hidden,0
		said .klp.sym.driver.count,0
		said .klp.sym.driver.untraced,0
		said .klp.rela.driver.text
		[[ $output =~ klpctl\ +0x000000[0-9a-f]{2} ]]
		diff <(relocations fix.ko) <(relocations linked.ko)
		expect 0 klpctl info linked.ko
		said 010203040506070800000001
		said 010203040506070800000002
		json '.cumulative == true and .version == "7" and
		      ([.. | objects | select(has("sympos") and .name == "traced") | .sympos] == [1])' \
			klpctl info --json linked.ko
		cp linked.ko again.ko
		klpctl link --vmlinux vmlinux again.ko
		cmp linked.ko again.ko
	done
}

case_a_member_that_code_sets_is_not_known() {
	for triple in "${triples[@]}"; do
		enter
		compile fix.c fix.ko -USTART -DSTART='patch.replace = hidden'
		json '.cumulative == null' klpctl info --json fix.ko
	done
}

# A relocation names only the first of the merged variables. Clang merges none for s390x.
case_an_entry_that_code_sets_is_not_known() {
	local merge=-mglobal-merge start

	[[ ${FOREIGN_CC-} != gcc ]] || merge=-fsection-anchors
	for triple in "${triples[@]}"; do
		enter
		for start in "funcs[0].old_sympos = hidden" "funcs[hidden].new_func = helper" \
			"funcs[1] = funcs[0]" "objs[0].name += hidden"; do
			compile fix.c fix.ko "$merge" -USTART -DSTART="$start"
			expect 0 klpctl info fix.ko
			said "Replaces:   cannot tell"
		done
		compile fix.c fix.ko "$merge"
		expect 0 klpctl info fix.ko
		not_said "at run time"
	done
}

case_a_symbol_behind_a_got_is_refused() {
	triple=aarch64-linux-gnu
	enter
	compile fix.c fix.ko -USTART -DSTART="extern int optional attribute(weak); hidden = optional"
	cp fix.ko before.ko
	expect 4 klpctl link --vmlinux vmlinux fix.ko
	said "symbol 'optional' is reached through a GOT"
	lines_said 1
	cmp fix.ko before.ko
}

case_mistakes_are_found() {
	for triple in "${triples[@]}"; do
		enter
		compile fix.c fix.ko -UOLD -DOLD='"untraced"'
		expect 4 klpctl link --vmlinux vmlinux fix.ko
		said 'ftrace cannot hook it'
		compile fix.c fix.ko -USTART -DSTART='helper()'
		expect 0 klpctl link --vmlinux vmlinux fix.ko
		said "init or exit function uses 'count' of module driver"
		said "init or exit function uses 'untraced' of module driver"
	done
}

case_architectures_do_not_mix() {
	triple=s390x-linux-gnu
	enter
	compile fix.c fix.ko
	cp fix.ko before.ko
	expect 3 klpctl link --kdir "$KDIR" fix.ko
	said 'is built for s390x, but'
	lines_said 1
	cmp fix.ko before.ko
	expect 3 klpctl link --kdir "$KDIR" --module driver.ko -o out.ko "$SAMPLES/livepatch_fix.ko"
	said 'driver.ko: is built for s390x, but'
}

run_cases
