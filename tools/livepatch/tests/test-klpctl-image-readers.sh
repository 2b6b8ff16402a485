#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The builder's readers of a kernel's boot files and of preprocessed source, under ASan and UBSan.
# The kernel is a toy, but its symbols are packed by the host kernel's own scripts/kallsyms.
# FUZZ_RUNS and FUZZ_SEED in the environment make the fuzzing longer, or different.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/../../../tests/host/lib.sh"

tool=$TOP/tools/livepatch

# export_symbol NAME SUFFIX CRC NAMESPACE
export_symbol() {
	cat <<-END
		.section __ksymtab_strings, "a"
		1: .asciz "$1"
		2: .asciz "$4"
		.section __ksymtab$2, "a"
		.long $1 - ., 1b - ., 2b - .
		.section __kcrctab$2, "a"
		.long $3
	END
}

# There are enough symbols for two markers, and one is so long that its length takes two bytes.
write_toy() {
	printf '.text\n.globl _text, open, close\n_text:\nopen: ret\nclose: ret\n.weak soft\nsoft: ret\n'
	printf 'f0123456789_%s: ret\n' {1..260}
	echo "x$(for i in {1..11}; do sha256sum <<<"$i" | cut -c-40; done | tr -d '\n'): ret"
	printf '.data\ncounter: .quad 0\n.section .data..percpu, "aw"\n'
	printf '.globl __per_cpu_%s\n' start end
	printf '__per_cpu_start: .quad 0\nown: .quad 0\n__per_cpu_end:\n'
	export_symbol open '' 0x1234abcd ''
	export_symbol close _gpl 0xfedc SPACE
}

link_toy() {
	ld -o vmlinux -e _text -z noexecstack --no-warn-rwx-segments -n -T /dev/stdin toy.o "$@" <<-END
		SECTIONS {
			.data..percpu 0 : { *(.data..percpu) }
			.text 0xffffffff81000000 : { *(.text) }
			.data : { *(.data) }
			__ksymtab : { *(__ksymtab) }
			__ksymtab_gpl : { *(__ksymtab_gpl) }
			__kcrctab : { *(__kcrctab) }
			__kcrctab_gpl : { *(__kcrctab_gpl) }
			__ksymtab_strings : { *(__ksymtab_strings) }
			.rodata : { *(.rodata) }
		}
	END
}

# pack FILE COMPRESSOR...: print a boot image of FILE, with one sector of set-up code.
pack() {
	"${@:2}" <"$1" | TRAILER=$([[ $2 == gzip ]] || echo size) perl -0777 -ne '
		$_ .= $ENV{TRAILER};
		print pack("\@497 C \@514 a4 \@584 V V \@1024", 1, "HdrS", 0, length), $_'
}

make_files() {
	clang -std=gnu11 -D_GNU_SOURCE -iquote "$tool" -g -fsanitize=fuzzer,address,undefined \
		-fno-sanitize=pointer-overflow -fno-sanitize-recover=all -o reader \
		"$tool/tests/image-fuzzer.c" "$tool"/base/{blob,escape,file,map,memory,message}.c \
		"$tool"/base/{modfile,modname,path,strings,text}.c \
		"$tool"/elf/{account,arm64,decompress,image,limits,machine,open}.c \
		"$tool"/elf/{ppc64le,s390x,writer,x86_64}.c \
		"$tool"/tree/{bzimage,kallsyms,symtab,symvers,used_functions}.c -lelf -lz -llzma -lzstd
	gcc -I "$pristine/scripts/include" -o kallsyms "$pristine/scripts/kallsyms.c"
	write_toy | as -o toy.o
	link_toy
	nm -n vmlinux >map
	./kallsyms --all-symbols --absolute-percpu map | sed '/^#include/d' |
		gcc -DBITS_PER_LONG=64 -c -x assembler-with-cpp -o symbols.o -
	link_toy symbols.o
	strip -o bare vmlinux
	pack bare cat >plain
	cat >source.c <<-'END'
		#define CALL(x) in##x()
		static inline int inner(void) { return 1; }
		static inline int outer(void) { return CALL(ner) + '}'; }
		static inline int idle_inner(void) { return 2; }
		static inline int idle(void) { return idle_inner() + sizeof("{"); }
		static int __attribute__((__used__)) kept(void) { return 3; }
		static int in_table(void) { return 4; }
		static struct __attribute__((packed)) { int (*f)(void); } table = { in_table };
		static int aliased(void) { return 5; }
		int alias(void) __attribute__((alias("aliased")));
		static long (*odd(void))(int) { return 0; }
		static inline __attribute__((__unused__)) typeof(1) idle_too(void)
		{ return 6; }
		int root(void)
		{ return outer(); }
	END
	gcc -E -o source source.c
}

begin() {
	cd "$scratch" || return
	[[ -f source ]] || make_files
}

# take FILE: run the readers on it. The vmlinux goes to $tmp/out.
take() {
	rm -f "$tmp/out"
	IMAGE_OUT=$tmp/out expect 0 ./reader -detect_leaks=0 "$1"
}

refuses() {
	take "$2"
	said "input: $1"
	[[ ! -e $tmp/out && $(grep -c '^klpctl: ' <<<"$output") == 1 ]]
}

# damage SYMBOL OFFSET BYTES: write $tmp/bad, with BYTES at that distance from the toy's SYMBOL.
damage() {
	local address start offset

	address=$(nm vmlinux | sed -n "s/ . $1\$//p")
	read -r start offset < <(objdump -h bare | awk '$2 == ".rodata" { print $4, $6 }')
	cp plain "$tmp/bad"
	poke "$((1024 + 0x$address - 0x$start + 0x$offset + $2))" "$3"
}

poke() { printf %b "$2" | dd of="$tmp/bad" bs=1 seek="$1" conv=notrunc status=none; }

case_symbols_and_exports_are_those_that_were_linked() {
	local method

	begin
	for method in cat gzip xz zstd; do
		pack bare "$method" >"$tmp/image"
		take "$tmp/image"
		said $'0x1234abcd\topen\tvmlinux\tEXPORT_SYMBOL\t\n'
		said $'0x0000fedc\tclose\tvmlinux\tEXPORT_SYMBOL_GPL\tSPACE'
		diff <(sed 's/ d own$/ D own/' map | sort) <(nm "$tmp/out" | sort)
	done
}

case_exports_of_a_module() {
	begin
	take toy.o
	said $'0x1234abcd\topen\tmodule\tEXPORT_SYMBOL\t\n'
	said $'0x0000fedc\tclose\tmodule\tEXPORT_SYMBOL_GPL\tSPACE'
	objcopy --update-section __kcrctab=map toy.o "$tmp/bad"
	refuses 'truncated or malformed: bad __ksymtab section' "$tmp/bad"
}

case_damaged_boot_images_are_refused() {
	begin
	refuses 'not an x86 boot image' map
	head -c 2000 plain >"$tmp/bad"
	refuses 'truncated or malformed: the kernel lies past the end' "$tmp/bad"
	pack bare lz4 >"$tmp/bad"
	refuses 'its kernel is compressed with none of gzip, xz and zstd' "$tmp/bad"
	pack bare xz >"$tmp/bad"
	poke 1500 damage
	refuses 'truncated or corrupt xz data' "$tmp/bad"
	pack map zstd >"$tmp/bad"
	refuses 'not an ELF file' "$tmp/bad"
}

case_damaged_kallsyms_are_refused() {
	local unknown='has no kallsyms in a format that the builder knows'

	begin
	damage kallsyms_token_index 20 '\xff'
	refuses "$unknown" "$tmp/bad"
	damage kallsyms_num_syms 0 '\x20'
	refuses "$unknown" "$tmp/bad"
	damage kallsyms_markers 5 '\x70'
	refuses "$unknown" "$tmp/bad"
	damage kallsyms_names 0 '\x00'
	refuses 'malformed kallsyms: a name is empty' "$tmp/bad"
	damage kallsyms_offsets 81 '\x00'
	refuses 'malformed kallsyms: the addresses are out of order' "$tmp/bad"
	damage kallsyms_relative_base 0 '\x10'
	refuses 'malformed kallsyms: _text is not where the code starts' "$tmp/bad"
}

case_only_static_functions_that_nothing_uses_are_left_out() {
	begin
	take source
	[[ $(sed -n 's/ source.c$//p' <<<"$output" | sort -n | xargs) == '2 3 6 7 8 9 11 15' ]]
}

case_no_input_crashes_or_leaks() {
	local runs=${FUZZ_RUNS:-10000}

	begin
	mkdir -p "$tmp/seeds" "$CACHE/fuzz"
	cp plain toy.o source "$tmp/seeds"
	pack bare zstd >"$tmp/seeds/zstd"
	expect 0 ./reader -seed="${FUZZ_SEED:-1}" -runs="$runs" -close_fd_mask=3 -timeout=120 \
		-artifact_prefix="$CACHE/fuzz/" "$tmp/seeds"
	said "Done $runs runs"
}

run_cases
