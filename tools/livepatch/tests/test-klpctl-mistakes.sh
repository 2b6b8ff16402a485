#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What "klpctl link" finds wrong with a patch that was written by hand.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

link() { klpctl link --kdir "$KDIR" --symvers Module.symvers "$@"; }

set_up() {
	need_mistakes
	cp "$mistakes"/{*.ko,Module.symvers} "$tmp"
	cd "$tmp"
}

warned() {
	set_up
	expect 0 link lm_wrong.ko
}

# refused OLD NEW: the mended patch, with that text changed, does not link and stays as it is.
refused() {
	cp lm_mended.ko edited.ko
	OLD=$1 NEW=$2 perl -0777pi -e 's/\0\Q$ENV{OLD}\E\0/"\0" . pack("a" . length $ENV{OLD}, $ENV{NEW}) . "\0"/e
		or die' edited.ko
	cp edited.ko before
	expect 4 link edited.ko
	cmp edited.ko before
}

case_a_patch_that_heeds_each_warning_gets_none() {
	set_up
	expect 0 link lm_mended.ko
	[[ -z $output && -z $(modinfo -F depends ./lm_mended.ko) ]]
	expect 0 link lm_wrong.ko
	lines_said 18
}

case_a_static_symbol_of_another_file() {
	warned
	said "'version_proc_show' means the static symbol in version.c of vmlinux, but 'single_open'"
	said "'lm_helper' means the static symbol in drv-other.c of lm_drv, but 'lm_get'"
	said 'KLP_SYMBOL_IN(lm_drv, lm_helper, drv_other.c)'
	json '[.symbols[] | select(.name == ("lm_helper", "lm_get")) | .file] | sort ==
		[null, "drv-other.c"]' klpctl info --json lm_wrong.ko
	klpctl info lm_wrong.ko | grep -E 'vmlinux +version_proc_show +- +version.c'
}

case_an_export_that_hides_the_symbol_of_the_old_code() {
	warned
	said "'single_stop' means the export of lm_middle, not the one in seq_file.c of vmlinux"
	said 'KLP_SYMBOL_AT(vmlinux, single_stop, 1)'
	said "'lm_hidden' means the export of lm_core, not the one in drv-other.c of lm_drv"
}

case_an_export_of_an_unrelated_module_that_hides_a_symbol_of_vmlinux() {
	set_up
	cp lm_unrelated.ko lm_related.ko
	expect 0 link lm_unrelated.ko
	said "'single_stop' means the export of lm_middle, not the one in seq_file.c of vmlinux"
	# lm_top depends on lm_middle, so its code is taken to mean the export.
	respell lm_related.ko lm_drv lm_top
	expect 0 link lm_related.ko
	not_said single_stop
}

case_a_copy_of_the_data_of_the_old_code() {
	warned
	said "its own 'lm_state', apart from the one in drv.c of lm_drv"
	said "its own 'lm_ops'"
	said "its own 'lm_calls'"
	said 'KLP_SYMBOL(lm_drv, lm_calls.0)'
}

case_an_export_of_a_module_that_may_be_away_is_a_dependency() {
	set_up
	# Then nothing else keeps lm_core loaded.
	respell lm_wrong.ko single_stop single_open
	expect 0 link lm_wrong.ko
	said "the replacement for 'lm_get' of lm_drv uses 'lm_hidden' of module lm_core"
	said 'the patch depends on lm_core'
	not_said "'lm_core_count' of module"
	[[ $(modinfo -F depends ./lm_wrong.ko) == *lm_core* ]]
	nm -u lm_wrong.ko | grep -w 'U lm_hidden'
	cp lm_wrong.ko before
	link lm_wrong.ko
	cmp lm_wrong.ko before
}

case_another_symbol_of_a_module_that_may_be_away() {
	warned
	said "the replacement for 'lm_get' of lm_drv uses 'lm_top_count' of module lm_top, and will crash"
	said "the callback 'prepare' for vmlinux uses 'lm_top_get' of module lm_top"
}

case_a_pointer_to_a_function_with_no_endbr() {
	warned
	said "the address of 'lm_direct' of lm_drv, which has no endbr"
	said "the address of 'lm_get' of lm_drv, which has no endbr"
	objdump -d lm_drv.ko | grep -A1 '<lm_get>:' | grep endbr64
	said "the address of 'proc_fill_cache' of vmlinux, which has no endbr"

	objcopy --only-keep-debug "$KDIR/vmlinux" symbols
	expect 0 link --vmlinux symbols -o out.ko "$mistakes/lm_wrong.ko"
	said "'proc_fill_cache', and symbols does not show whether that has an endbr"
	# As a kernel without IBT.
	objcopy -R .ibt_endbr_seal symbols
	expect 0 link --vmlinux symbols -o out.ko "$mistakes/lm_wrong.ko"
	not_said endbr
}

case_a_clone_that_stays_in_use() {
	warned
	said "'lm_get' of lm_drv has old code in 'lm_get.isra.0' too"
	said 'replace its callers: lm_near, lm_far'
	not_said constprop
}

case_an_inlined_copy_that_stays_in_use() {
	warned
	said "'lm_inlined' of lm_drv is also inlined, and those copies stay in use: replace lm_host too"
	xz lm_drv.ko
	expect 0 link lm_wrong.ko
	said 'replace lm_host too'
}

case_inlined_copies_that_cannot_be_looked_for() {
	set_up
	expect 1 grep libdw < <(ldd "$KLPCTL")
	cp "$KLPCTL" alone
	expect 0 ./alone link --kdir "$KDIR" --symvers Module.symvers lm_mended.ko
	said 'inlined copies in lm_drv were not looked for: install klpctl-inlines'
	ln -s /bin/false klpctl-inlines
	expect 0 ./alone link --kdir "$KDIR" --symvers Module.symvers lm_mended.ko
	said 'inlined copies in lm_drv were not looked for: klpctl-inlines failed'
	expect 2 klpctl-inlines lm_drv.ko 100000
	expect 3 klpctl-inlines Module.symvers 1
	strip --strip-debug --keep-file-symbols lm_drv.ko
	expect 0 link lm_mended.ko
	[[ -z $output ]]
}

case_an_object_that_is_named_as_its_file() {
	set_up
	refused lm_core lm-core
	said "no module is called 'lm-core', so that object would never be patched: write 'lm_core'"
	lines_said 1
	refused lm_core core.ko
	said "write 'core'"
}

case_a_function_that_cannot_be_replaced() {
	set_up
	refused lm_far lm_not
	said "cannot replace 'lm_not' of lm_drv: there is no such function"
	refused lm_far lm_ini
	said "cannot replace 'lm_ini' of lm_drv: it is in .init.text"
	refused lm_far lm_raw
	said "cannot replace 'lm_raw' of lm_drv: ftrace cannot hook it"
	refused lm_far lm_var
	said "cannot replace 'lm_var' of lm_drv: it is no function"
	refused lm_far lm_two
	said 'old_sympos is 0, but must be from 1 to 2'
	said '.old_sympos = 2  in .text of drv-other.c'
	refused single_open trap_init
	said "cannot replace 'trap_init' of vmlinux: it is in .init.text"
	refused single_open strlen
	said "cannot replace 'strlen' of vmlinux: ftrace cannot hook it"
}

case_a_module_with_no_build_ID_may_be_another_build() {
	set_up
	objcopy -R .note.gnu.build-id lm_drv.ko
	respell lm_mended.ko lm_far lm_not
	expect 0 link lm_mended.ko
	said 'lm_drv.ko has no build ID, so any build of lm_drv will take the patch'
	said "cannot replace 'lm_not' in this build of lm_drv"
}

has_id() { klpctl info "$1" | grep "^Build ID: .* ($2)"; }

case_a_stripped_patch_loses_no_build_ID_in_silence() {
	set_up
	strip --strip-unneeded -o stripped.ko lm_mended.ko
	expect 0 link -m lm_drv.ko -m lm_top.ko -m lm_core.ko stripped.ko
	said 'it is stripped of the symbols of its tables'
	has_id stripped.ko lm_drv

	# No symbol of the patch names this module; only its tables did.
	cp "$SAMPLES"/livepatch_{callbacks,sensor}.ko .
	link livepatch_callbacks.ko
	strip --strip-unneeded livepatch_callbacks.ko
	link livepatch_callbacks.ko
	has_id livepatch_callbacks.ko livepatch_sensor
}

case_a_stripped_module_may_be_loaded_whole() {
	set_up
	cp "$SAMPLES"/livepatch_{pair,sensor}.ko .
	strip --strip-unneeded livepatch_sensor.ko
	expect 0 link livepatch_pair.ko
	said 'livepatch_sensor.ko, which is stripped of its static symbols'
}

case_make_stops_if_klpctl_is_not_on_PATH() {
	cd "$tmp"
	grep -h '^.include .*klpctl' "$TOP"/Documentation/livepatch/*.rst | tr -d '\t' | sort -u >Makefile
	(($(wc -l <Makefile) == 1))
	expect 2 env PATH=/nowhere "$(command -v make)"
	said 'klpctl is needed on PATH'
}

case_a_symbol_of_a_module_in_an_alternative() {
	warned
	said "symbol 'lm_pointed' of module lm_drv is in an alternative, so on a CPU that"
	# From ALT_NOT(X86_FEATURE_XMM2) to the feature itself, which every CPU has.
	perl -0777pi -e 's/\x1a\0\x01\0\x05\0/\x1a\0\0\0\x05\0/ or die' lm_mended.ko
	expect 4 link lm_mended.ko
	said "symbol 'lm_direct' of module lm_drv is in an alternative, which the loader overwrites"
}

case_a_symbol_of_a_module_with_a_dot_in_its_name() {
	set_up
	respell lm_top.ko lm_top lm.top
	respell lm_top.ko lm.top_ lm_top_
	mv lm_top.ko lm.top.ko
	refused lm_top lm.top
	said 'cannot name a module that has a dot in its name'
}

run_cases
