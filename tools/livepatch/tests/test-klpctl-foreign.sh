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

# adrp_patch ALIGNMENT SYMBOL OFFSET...: make fix.ko, with an adrp of SYMBOL at each offset of the
# section .text.probe. The data points to the first adrp by a symbol, and by the section.
adrp_patch() {
	local offset

	triple=aarch64-linux-gnu
	[[ -f driver.ko ]] || enter
	{
		printf '%s\n' '.pushsection .text.probe, \"ax\"' ".balign $1" ".org $3" \
			'.globl probe' probe: .Lprobe:
		for offset in "${@:3}"; do printf '%s\n' ".org $offset" "adrp x0, $2"; done
		printf '%s\n' '.section .data.probe, \"aw\"' '.quad probe, .Lprobe' .popsection
	} | sed 's/.*/"&\\n"/; 1s/^/asm(/; $s/$/);/' >probe.h
	compile fix.c fix.ko -include probe.h
}

# relocated SECTION: the offsets in that relocation section of linked.ko, in decimal.
relocated() {
	local offset

	readelf -rW linked.ko | sed -n "/'$1'/,/^\$/p" | awk '/ R_/ { print $1 }' |
		while read -r offset; do echo $((16#$offset)); done | xargs
}

# moved_by PADDING ALIGNMENT OFFSET...: a link must move adrps of the driver's symbol by PADDING,
# with the code and everything that points to it.
moved_by() {
	local offset moved=()

	adrp_patch "$2" count "${@:3}"
	expect 0 klpctl link --vmlinux vmlinux -o linked.ko fix.ko
	readelf -x .text.probe linked.ko | awk '/^  0x/ { print $2 $3 $4 $5 }' | tr -d '\n' >code
	for offset in "${@:3}"; do
		moved+=($((offset + $1)))
		((moved[-1] % 4096 < 0xff8))
		[[ $(cut -c$((2 * moved[-1] + 1))-$((2 * moved[-1] + 8)) code) == 00000090 ]]
	done
	[[ $(relocated .klp.rela.driver.text.probe) == "${moved[*]}" ]]
	expect 0 readelf -rW linked.ko
	said "$(printf '%016x probe + 0' "${moved[0]}")"
	said "$(printf '%016x .text.probe + %x' 0 "${moved[0]}")"
	cp linked.ko again.ko
	klpctl link --vmlinux vmlinux again.ko
	cmp linked.ko again.ko
}

# For Cortex-A53 erratum 843419, an adrp in the last 8 bytes of a page needs a veneer, which a late
# relocation cannot get.
case_a_late_adrp_is_moved_off_the_end_of_a_page() {
	moved_by 8 4 0xff8
	moved_by 4 4 0xffc
	moved_by 64 64 0x2ffc
	# The smaller paddings would move another adrp there.
	moved_by 24 8 0xfe8 0xff4 0x1ff8
	moved_by 0 8 0xff4 0x1000
}

case_an_adrp_that_can_get_a_veneer_stays() {
	adrp_patch 8 hidden 0xff8
	expect 0 klpctl link --vmlinux vmlinux -o linked.ko fix.ko
	[[ $(relocated .klp.rela.vmlinux.text.probe) == $((0xff8)) ]]
}

case_a_late_adrp_that_cannot_be_moved_is_refused() {
	local layout

	for layout in '4096 count 0xff8' '2048 count 0x7fc 0xff8'; do
		# shellcheck disable=SC2086
		adrp_patch $layout
		cp fix.ko before.ko
		expect 4 klpctl link --vmlinux vmlinux fix.ko
		said 'however .text.probe is placed'
		said 'erratum 843419'
		lines_said 1
		cmp fix.ko before.ko
	done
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
