#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A patch at a limit is read in bounded memory and time, and one past it is refused.
# shellcheck disable=SC2317

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

# assemble: make a.ko of the assembly on stdin, which starts in .modinfo.
assemble() {
	{
		echo '.section .modinfo,"a"; .asciz "name=a", "vermagic=1 SMP", "livepatch=Y"'
		cat
		echo '.text; init_module: ret'
	} | as -o "$tmp/a.ko"
}

info() (ulimit -v 400000 -t 5 && exec klpctl info --json "$tmp/a.ko" >"$tmp/json")

# limit N WHAT FUNCTION [SPARE]: "FUNCTION COUNT" prints the assembly for COUNT of them, to which
# the rest of the file adds at most SPARE.
limit() {
	"$3" $(($1 - ${4:-0})) | assemble
	expect 0 info
	"$3" $(($1 + 1)) | assemble
	expect 3 info
	said "has more than the limit of $1 $2"
	lines_said 1
}

entries() { seq -f ".asciz \"$1\"" "$2"; }
letters() { head -c "$1" /dev/zero | tr '\0' a; }

case_the_description() {
	subject() { echo ".ascii \"klp_subject=\"; .fill $1, 1, 1; .byte 0"; }
	cves() { entries klp_cve=CVE-2099-%.0f "$1"; }
	cves_in_one() { echo ".asciz \"klp_cve=$(seq -s, -f CVE-2099-%.0f "$1")\""; }
	subjects() { entries "klp_subject=$(letters 990)%.0f" "$1"; }
	partial() { entries 'klp_partial=CVE-2099-%.0f old' "$1"; }
	account() { entries 'klp_account=CVE-2099-%.0f needs-reboot why' "$1"; }
	others() { entries klp_carriers=%.0f "$1"; }
	limit 8388608 'bytes of .modinfo' subject 64
	limit 8192 CVEs cves
	limit 8192 CVEs cves_in_one
	limit 8192 subjects subjects
	limit 8192 'partial fixes' partial
	limit 32768 'CVEs in its account' account
	limit 65536 'entries of .modinfo' others 3
}

case_symbols_and_sections() {
	symbols() { seq -f 's%.0f:' "$1"; }
	name() { echo "$(letters "$1"):"; }
	names() { seq -f "$(letters 1016)%08.0f:" $((($1 + 1023) / 1024)); }
	section() { echo ".section $(letters "$1")"; }
	relocations() { echo ".data; .rept $1; .quad a; .endr"; }
	parameters() { echo ".section __param,\"a\"; .rept $1; .quad a; .endr"; }
	limit 262144 symbols symbols 8
	limit 1024 "bytes in a symbol's name" name
	limit 8388608 "bytes of symbols' names" names 1024
	limit 1024 "bytes in a section's name" section
	limit 2097152 relocations relocations
	limit 16384 'relocations of parameters' parameters
}

case_what_link_records() {
	undefined() {
		seq -f ".globl klp\$vmlinux\$0\$s%.0f" "$1"
		echo .section .klp.files
		entries "klp\$vmlinux\$0\$s%.0f=a.c" 65535
	}
	files() { echo .section .klp.files && entries s%.0f=a.c "$1"; }
	ids() { echo .section .klp.build_ids && entries m%.0f=00 "$1"; }
	id() { echo ".section .klp.build_ids; .asciz \"m=$(letters "$1")\""; }
	object() { echo ".section .klp.build_ids; .fill $1 - 1, 1, 1; .byte 0"; }
	limit 65536 'undefined symbols' undefined 1
	limit 65536 'source files of symbols' files
	limit 2048 'build IDs' ids
	limit 1024 "bytes in a build ID or a file's name" id
	limit 8388608 'bytes in a record of link' object
}

# tables OBJECTS FUNCTIONS LENGTH: the objects share their functions, and those a name of LENGTH.
tables() {
	assemble <<-END
		.section .rodata; old: .fill $3, 1, 1; .byte 0; module: .asciz "m"
		.text; new: ret; .size new, 1
		.data
		funcs: .rept $2; .quad old, new, 0; .endr; .size funcs, . - funcs
		objs: .rept $1; .quad module, funcs, 0; .endr; .size objs, . - objs
		patch: .quad __this_module, objs, 0, 0; .size patch, . - patch
	END
	expect 0 info
}

case_a_table_past_its_limits_is_not_known() {
	tables 1 65536 100
	jq -e '.functions | length == 65536' "$tmp/json"
	for words in '1 65537 1' '1 1 1025' '1 65536 1024' '1024 65536 1000000'; do
		# shellcheck disable=SC2086
		tables $words
		jq -e '.functions == null and .objects == ["m"]' "$tmp/json"
	done
}

run_cases
