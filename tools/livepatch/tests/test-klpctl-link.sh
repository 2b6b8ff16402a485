#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "klpctl link", "klpctl info" and klpctl.mk, checked with binutils and kmod.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

build_id() { readelf -n "$1" | sed -n 's/.*Build ID: //p'; }
link() { klpctl link --kdir "$KDIR" --symvers "$modules/Module.symvers" "$@"; }
klp_symbols() { readelf -sW "$1" | sed -n 's/.* OS \[0xff20\] \.klp\.sym\.//p' | sort; }

# Work on copies, with lt_target beside them.
set_up() {
	need_modules
	cp "$modules"/{lt-target,lt-good,good-unlinked,lt-bad,lt-early,lt-dynamic}.ko "$tmp"
	cd "$tmp"
}

case_unexported_symbols_become_livepatch_symbols() {
	local position

	set_up
	# The c_start of /proc/cpuinfo is the first member of cpuinfo_op.
	position=$(readelf -sW "$KDIR/vmlinux" | awk '$4 == "FILE" { file = $8 }
		$8 == "c_start" { print $2, file }' | sort | grep -n 'proc\.c$' | cut -d: -f1)
	diff <(klp_symbols lt-good.ko) - <<-END
		lt_target.lt_count,0
		lt_target.lt_export,0
		lt_target.lt_static,0
		lt_target.lt_twin,1
		lt_target.lt_twin,2
		lt_target.lt_twin,2
		lt_target.total_forks,0
		vmlinux.c_start,$position
		vmlinux.version_proc_show,0
	END
	expect 0 readelf -SW lt-good.ko
	for section in vmlinux.text lt_target.text lt_target.data; do
		grep -E "\.klp\.rela\.$section +RELA .* AIo " <<<"$output"
	done
}

case_no_relocation_is_lost_or_changed() {
	relocations() { readelf -rW "$1" | awk '/R_X86_64/ { print $1, $2, $NF }' | sort; }

	set_up
	diff <(relocations good-unlinked.ko) <(relocations lt-good.ko)
	# Livepatch sections have livepatch symbols, and the loader's sections have none.
	readelf -rW lt-good.ko | awk '/^Relocation/ { klp = /\.klp\.rela/; debug = /debug/ }
		/R_X86_64/ && !debug && klp != /\.klp\.sym/ { print; bad = 1 } END { exit bad }'
}

case_exports_stay_ordinary_but_a_target_is_no_dependency() {
	set_up
	expect 0 nm -u lt-good.ko
	said 'U jiffies'
	said 'U lt_other_export'
	said 'w lt_optional'
	[[ $(modinfo -F depends ./good-unlinked.ko) == *lt-target* ]]
	[[ $(modinfo -F depends ./lt-good.ko) == lt-other ]]
}

case_build_IDs_are_recorded() {
	set_up
	diff <(readelf -p .klp.build_ids lt-good.ko | grep -o '[a-z_]*=.*') - <<-END
		vmlinux=$(build_id "$KDIR/vmlinux")
		lt_target=$(build_id lt-target.ko)
	END
	readelf -SW lt-good.ko | grep -E '\.klp\.build_ids +PROGBITS .* A '
}

case_every_bad_symbol_is_named_and_the_input_stays_whole() {
	set_up
	expect 4 link --module "$modules/lt-other.ko" lt-bad.ko
	said "'lt_twin' is ambiguous"
	said 'KLP_SYMBOL_AT(lt_target, lt_twin, 2)  in .bss of target-twin.c'
	said "'lt_twin' is not at the position"
	said "'total_forks' is ambiguous"
	said 'KLP_SYMBOL_AT(vmlinux, total_forks, 1)'
	said "'lt_nowhere' is missing from vmlinux, lt_target"
	said "'lt_setup' is in .init.text of lt_target, which is freed"
	said "has only 'lt_clone.isra.0'"
	said "'lt_other_count' is from module lt_other, which the patch does not list"
	cmp lt-bad.ko "$modules/lt-bad.ko"
}

case_sections_that_cannot_wait_for_a_module_are_refused() {
	set_up
	expect 4 link lt-early.ko
	said "'lt_count' of module lt_target cannot be used in .init.text"
}

case_a_target_is_found_or_asked_for() {
	set_up
	mkdir 'a b'
	xz <lt-target.ko >'a b/any name'
	rm lt-target.ko
	expect 4 link good-unlinked.ko
	said "'lt_export' is from module lt_target, whose file was not found"
	expect 0 link --module 'a b/any name' -o 'a b/out.ko' good-unlinked.ko
	cmp 'a b/out.ko' lt-good.ko
	cmp good-unlinked.ko "$modules/good-unlinked.ko"
}

case_a_module_in_the_build_tree_is_found() {
	set_up
	mkdir -p tree/drivers
	mv lt-target.ko tree/drivers
	echo drivers/lt-target.o >tree/modules.order
	ln -s "$KDIR/vmlinux" "$modules/Module.symvers" tree
	expect 0 klpctl link --vmlinux tree/vmlinux good-unlinked.ko
	cmp good-unlinked.ko lt-good.ko
}

case_a_second_run_changes_nothing() {
	set_up
	touch -d 2020-01-01 lt-good.ko
	expect 0 link lt-good.ko
	[[ -z $output && $(date -r lt-good.ko +%Y) == 2020 ]]
	# A patch that an older klpctl linked has no note, and must not get one: it may be signed.
	respell lt-good.ko .note.klpctl .note.absent
	sign lt-good.ko
	expect 0 link lt-good.ko
}

case_another_build_is_recorded_unless_a_position_may_have_moved() {
	local old new

	set_up
	link lt-dynamic.ko
	old=$(build_id lt-target.ko)
	perl -0777pi -e "s/\\Q\${\\pack 'H*', '$old'}\\E/'x' x 20/e" lt-target.ko
	new=$(build_id lt-target.ko)
	expect 0 link lt-dynamic.ko
	said 'was linked against another build of lt_target'
	grep -q "lt_target=$new" lt-dynamic.ko
	readelf -p .note.klpctl lt-dynamic.ko | grep -F "klp_build_id=lt_target=$new"
	expect 4 link lt-good.ko
	said "'lt_twin' was chosen by its position in another build of lt_target"
}

case_make_links_afresh_after_a_target_changes() {
	local old

	need_modules
	old=$(build_id "$modules/lt-target.ko")
	echo 'static int lt_more __used = 1;' >>"$modules/target-twin.c"
	expect 0 kbuild
	not_said 'lt-good.ko] undefined'
	[[ $(build_id "$modules/lt-target.ko") != "$old" ]]
	grep -q "lt_target=$(build_id "$modules/lt-target.ko")" "$modules/lt-good.ko"
	expect 2 kbuild KLP_PATCHES=lt-bad.o
	said "'lt_nowhere' is missing"
	[[ ! -e $modules/lt-bad.ko ]]
	# That compiled lt-good as a plain module, and later cases need it linked.
	kbuild
}

is_marked() { readelf -SW "$1" | grep -F .klp.no_tail_calls; }
jumps_away() { objdump -dr "$1" | grep -A1 -w jmp | grep -w schedule; }

case_a_patch_that_is_all_c_has_no_tail_calls_and_is_marked() {
	local name

	cd "$tmp"
	for name in plain other part shelved linked; do
		cat >$name.c <<-END
			#include <linux/module.h>
			#include <linux/sched.h>
			void ${name}_wait(void);
			void ${name}_wait(void) { schedule(); }
			MODULE_LICENSE("GPL");
			MODULE_DESCRIPTION("Ends in a call");
		END
	done
	touch assembly.S
	ar rc ready.a
	cat >Kbuild <<-'END'
		obj-m := plain.o other.o mixed.o archive.o linked.o
		mixed-y := part.o assembly.o
		archive-y := shelved.o ready.a
		LDFLAGS_linked.o := ready.a
		CFLAGS_plain.o := -foptimize-sibling-calls
		KLP_PATCHES := $(filter-out other.o,$(obj-m))
		include $(shell klpctl --makefile)
	END
	make -s -C "$KDIR" -j"$JOBS" M="$tmp" CFLAGS_MODULE=-foptimize-sibling-calls \
		{plain,other,mixed,shelved,linked}.o
	is_marked plain.o
	expect 1 jumps_away plain.o
	jumps_away other.o
	for name in other mixed shelved linked; do
		expect 1 is_marked $name.o
	done
	need_modules
	is_marked "$modules/lt-good.ko"
}

case_link_comes_before_signing_and_compressing() {
	set_up
	gzip -k good-unlinked.ko
	expect 3 link good-unlinked.ko.gz
	said 'link first, then compress'
	sign good-unlinked.ko
	cp good-unlinked.ko before
	expect 3 link good-unlinked.ko
	said 'link first, then sign'
	cmp good-unlinked.ko before
	sign lt-good.ko
	expect 0 link lt-good.ko
}

case_a_failed_write_leaves_the_input_whole() {
	set_up
	expect 1 prlimit --fsize=1000 klpctl link --kdir "$KDIR" \
		--symvers "$modules/Module.symvers" good-unlinked.ko
	said 'cannot be rewritten'
	cmp good-unlinked.ko "$modules/good-unlinked.ko"
	[[ -z $(find . -name '.klpctl*') ]]
}

case_headers_without_symbols_are_explained() {
	set_up
	expect 3 klpctl link --kdir . good-unlinked.ko
	said 'has no vmlinux or vmlinux.symbols: install linux-symbols-'
	expect 3 klpctl link --vmlinux lt-target.ko good-unlinked.ko
	said 'not a vmlinux'
	expect 3 link --symvers "$KDIR/.config" good-unlinked.ko
	said 'line 1 is not in the format of Module.symvers'
}

case_the_output_is_compressed_as_its_name_says() {
	local method input

	set_up
	for method in gzip:gz xz:xz zstd:zst; do
		for input in good-unlinked.ko lt-good.ko; do
			link -o "out.ko.${method#*:}" "$input"
			"${method%:*}" -t "out.ko.${method#*:}"
			"${method%:*}" -dc "out.ko.${method#*:}" | cmp - lt-good.ko
		done
	done
	# The kernel's decompressor takes no other check.
	xz -l out.ko.xz | grep -w CRC32
	link -o plain.ko out.ko.xz
	cmp plain.ko lt-good.ko
}

case_an_installed_module_is_found_by_its_whole_name() {
	local dir

	set_up
	dir=root/lib/modules/$(<"$KDIR/include/config/kernel.release")
	mkdir -p "$dir/kernel"
	cp "$modules/lt-other.ko" "$dir/kernel/lt-target.v2.ko"
	xz <lt-target.ko >"$dir/kernel/lt-target.ko.xz"
	rm lt-target.ko
	printf 'kernel/%s\n' 'lt-target.v2.ko: kernel/lt-target.ko.xz' lt-target.ko.xz: \
		>"$dir/modules.dep"
	INSTALL_MOD_PATH=root expect 0 link -o out.ko good-unlinked.ko
	cmp out.ko lt-good.ko
}

case_info_reads_static_tables() {
	set_up
	json '.name == "lt_good" and .cumulative and .linked and (.signed | not) and
		.release == "'"$(<"$KDIR/include/config/kernel.release")"'" and
		.objects == ["vmlinux", "lt_target"] and
		[.functions[] | "\(.object) \(.name) \(.sympos) \(.replacement)"] == [
			"vmlinux cmdline_proc_show 0 fixed", "vmlinux c_start 2 fixed",
			"lt_target lt_export 0 fixed"] and
		.build_ids[1] == { object: "lt_target", id: "'"$(build_id lt-target.ko)"'" } and
		(.symbols | length) == 9' klpctl info --json lt-good.ko
	expect 0 klpctl info lt-good.ko
	said 'Cumulative: yes'
	said '  vmlinux    c_start            2       fixed'
	json '.cumulative == false' klpctl info -j "$SAMPLES/livepatch_fix.ko"
}

case_info_says_what_it_cannot_tell() {
	set_up
	json '.functions == null and .cumulative == null and .objects == ["vmlinux", "lt_target"] and
		.linked == false' klpctl info --json lt-dynamic.ko
	expect 0 klpctl info lt-dynamic.ko
	said 'Replaces:   cannot tell'
	said 'Cumulative: cannot tell'
	said 'Needs:      cannot tell'
}

case_names_stay_text() {
	set_up
	respell lt-good.ko cmdline_proc_show $'\e[2J"\\\n\xff\xc3\xa9\xe2\x80\xae0123'
	json '.functions[0].name == "\\x1b[2J\"\\x5c\\x0a\\xffé\\xe2\\x80\\xae0123"' \
		klpctl info -j lt-good.ko
	expect 0 klpctl info lt-good.ko
	said '\x1b[2J"\x5c\x0a\xffé\xe2\x80\xae0123  -'
}

run_cases
