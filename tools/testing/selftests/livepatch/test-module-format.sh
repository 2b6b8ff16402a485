#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Livepatch relocations and build IDs work as "klpctl link" writes them. A patch in which they
# are damaged is refused, and a module of another build is not patched.

# shellcheck source=tools/testing/selftests/livepatch/lib-safety.sh
. "$(dirname "$0")/lib-safety.sh"

KERNEL_RELAS=.klp.rela.vmlinux.text
TARGET_RELAS=.klp.rela.klpt_target.text
NUMBER=.klp.sym.klpt_target.klpt_number,0
BAD=klpt_reloc.ko

set_up_all() {
	need_config NET JUMP_LABEL
	BAD=$TMP/$BAD
}

# load_target NUMBER: load klpt_target with this number. The patch must read it directly,
# through a static function that doubles it, and through a pointer in its data.
load_target() {
	load klpt_target number="$1"
	assert_runs one "$1 $((2 * $1)) $1"
}

# mangle EDIT WHERE VALUE: write a damaged copy of klpt_reloc.ko to $BAD; see klpt_mangle.c.
mangle() { ./klpt_mangle test_modules/klpt_reloc.ko "$BAD" "$@"; }

case_a_static_function_variable_and_key_of_vmlinux() {
	local key=/proc/sys/net/core/high_order_alloc_disable version

	slurp /proc/version
	version=$REPLY
	override /proc/sys/fs/pipe-max-size 65536
	override $key 1
	load_patch klpt_reloc
	slurp /proc/cmdline
	assert_eq "$REPLY" "size=65536 key=on $version"
	put /proc/sys/fs/pipe-max-size 131072
	put $key 0
	assert_file /proc/cmdline 'size=131072 key=off *'
	put $key 1
	assert_file /proc/cmdline 'size=131072 key=on *'
	# Unloading must unlink the patch's code from the static key, which the clean-up flips
	# again.
	unload_patch klpt_reloc
}

case_a_static_function_and_variable_of_a_module_that_is_reloaded() {
	load klpt_target number=3
	load_patch klpt_reloc
	assert_log 'klpt_reloc: pre_patch sees 3'
	assert_runs one '3 6 3'
	put /sys/module/klpt_target/parameters/number 4
	assert_runs one '4 8 4'

	# Another module fills the hole, so that klpt_target comes back at another address.
	unload klpt_target
	load klpt_target2 number=99
	load_target 5
}

# The module loader may keep something for each address that a relocation refers to, such as a
# call stub. Those must neither go stale nor run out.
case_a_module_that_comes_back_at_many_addresses() {
	local filler number=0

	load_patch klpt_reloc
	for filler in target2 odd chain bulk hazard shadow trip; do
		load_target $((++number))
		unload klpt_target
		load "klpt_$filler"
	done
}

case_a_module_that_comes_later_and_fails_to_load() {
	load_patch klpt_reloc refuse=1
	expect_errno ENODEV load klpt_target number=1
	assert_log 'klpt_reloc: pre_patch sees *'
	put /sys/module/klpt_reloc/parameters/refuse 0
	expect_errno EIO load klpt_target number=2 init_error=5
	load_target 7
}

case_a_module_that_a_later_patch_refuses() {
	load_patch klpt_reloc
	load_patch klpt_patch funcs=klpt_target:klpt_absent
	expect_errno EINVAL load klpt_target
	disable_patch klpt_patch
	load_target 8
}

case_a_module_that_is_reloaded_while_the_patch_is_disabled_and_kept() {
	load_patch klpt_reloc
	load_target 1
	put "$KLP/klpt_reloc/keep" 1
	disable_patch klpt_reloc
	unload klpt_target
	load klpt_target2 number=99
	load klpt_target number=2
	put "$KLP/klpt_reloc/enabled" 1
	wait_settled klpt_reloc
	assert_runs one '2 4 2'
}

# assert_refused ERRNO CAUSE EDIT WHERE VALUE: with this edit, the patch is refused and logs
# CAUSE.
assert_refused() {
	mangle "${@:3}"
	log_mark
	expect_errno "$1" load "$BAD"
	assert_log_is 'livepatch: patch *' "livepatch: patch 'klpt_reloc': $2"
	refute is_loaded klpt_reloc
	assert_file "$TRACING/enabled_functions" ''
}

case_a_malformed_section() {
	local section="section '$TARGET_RELAS'"

	assert_refused EINVAL "section '.klp.relo.*does not start with*" text .klp.rela. .klp.relo.
	assert_refused EINVAL "section '.klp.rela..*object name*" text .klp.rela.klpt .klp.rela..
	assert_refused EINVAL "$section: *whole number*" size $TARGET_RELAS 25
	assert_refused EINVAL "$section: *symbol does not exist*" symbol $TARGET_RELAS 1000000
	assert_refused EINVAL "$section: *SHN_LIVEPATCH*" symbol $TARGET_RELAS 1
	assert_refused EINVAL "$section: *outside the section*" offset $TARGET_RELAS 0x10000000
	assert_refused EINVAL "section '$KERNEL_RELAS': *does not exist*" target $KERNEL_RELAS 0
}

case_a_malformed_symbol_name() {
	assert_refused EINVAL "*symbol '.klp.sim.*does not start with*" text .klp.sym. .klp.sim.
	assert_refused EINVAL '*symbol *comma and a position*' text $NUMBER ${NUMBER/,/_}
	assert_refused EINVAL '*symbol *comma and a position*' text $NUMBER ${NUMBER/,0/,x}
	assert_refused EINVAL '*symbol *object name*' text .klp.sym.klpt .klp.sym..
}

case_a_section_for_vmlinux_cannot_use_a_symbol_of_a_module() {
	assert_refused EINVAL "*cannot use a module's symbol" \
		text .klp.sym.vmlinux. .klp.sym.modname.
}

case_a_static_key_of_a_module_is_refused() {
	assert_refused EINVAL "section '$TARGET_RELAS': *special section*" \
		target $TARGET_RELAS __jump_table
}

if on_arch powerpc64le; then
	case_read_only_data_cannot_wait_for_a_module() {
		need_config STRICT_MODULE_RWX
		assert_refused EINVAL "section '$TARGET_RELAS': *read-only data" \
			target $TARGET_RELAS .note.gnu.build-id
	}
fi

case_relocations_in_a_module_that_is_no_livepatch() {
	assert_refused EINVAL '*not marked as a livepatch*' text livepatch=Y xxxx
}

case_a_symbol_that_cannot_be_resolved() {
	assert_refused EINVAL "*'pipe_max_sizz'*no such symbol*" text pipe_max_size,0 pipe_max_sizz
	assert_refused EINVAL "*'pipe_max_size'*out of range*" text pipe_max_size,0 pipe_max_size,2
	load klpt_target
	assert_refused EINVAL "*'klpt_numbex'*no such symbol*" text klpt_number,0 klpt_numbex
	assert_runs one old
}

case_a_relocation_that_cannot_be_written_keeps_the_module_out() {
	mangle type $TARGET_RELAS 200
	load_patch "$BAD"
	for _ in 1 2; do
		log_mark
		expect_errno ENOEXEC load klpt_target
		assert_log "*'klpt_reloc': object 'klpt_target': section *cannot be applied*"
		# The loader logs this if a relocation from the first attempt was not cleared.
		refute_log '*existing value is nonzero*'
	done
}

case_another_build_of_vmlinux() {
	assert_refused ENOEXEC "object 'vmlinux': *build ID 00000000*" \
		text vmlinux= vmlinux=00000000
	assert_refused EINVAL "section '.klp.build_ids' is malformed" text vmlinux= vmlinux=xyz
}

case_another_build_of_a_module() {
	load klpt_target
	assert_refused ENOEXEC "object 'klpt_target': *build ID 00000000*" \
		text klpt_target= klpt_target=00000000
	assert_runs one old

	unload klpt_target
	load_patch "$BAD"
	override "$KLP_PARAMS/refuse_stale" Y
	expect_errno ENOEXEC load klpt_target
	assert_log "livepatch: patch 'klpt_reloc': object 'klpt_target': *build ID 00000000*"
	assert_file /proc/cmdline 'size=*'
	assert_target patched=0 stale=0
}

# assert_target FILE=VALUE...: check these sysfs files of klpt_reloc's object klpt_target.
assert_target() {
	local pair

	for pair; do
		assert_file "$KLP/klpt_reloc/klpt_target/${pair%=*}" "${pair#*=}"
	done
}

case_an_upgraded_module_wins_and_the_patch_is_stale() {
	mangle text klpt_target= klpt_target=00000000
	load_patch "$BAD"
	load_patch klpt_patch funcs=klpt_target:klpt_two
	assert_target patched=0 stale=0
	watch_uevents
	load klpt_target
	assert_runs one old
	assert_runs two klpt_patch
	assert_file /proc/cmdline 'size=*'
	assert_target patched=0 stale=1
	assert_file "$KLP/klpt_patch/klpt_target/stale" 0
	assert_uevents 'change NAME=klpt_reloc STALE=klpt_target'
	assert_log \
		"livepatch: patch 'klpt_reloc' is stale, so module 'klpt_target' loads without it"
	refute_log '*pre_patch sees*'

	unload klpt_target
	assert_target patched=0 stale=0
	load klpt_target
	put "$KLP/klpt_reloc/keep" 1
	disable_patch klpt_reloc
	assert_target patched=0 stale=0
	expect_errno ENOEXEC put "$KLP/klpt_reloc/enabled" 1
}

# Edit the patch so that its code for klpt_target uses a symbol of klpt_trip, and so that it
# records a build ID that klpt_trip does not have.
case_another_build_of_a_module_that_the_new_code_uses() {
	./klpt_mangle test_modules/klpt_reloc.ko "$TMP/half.ko" text vmlinux= klpt_trip=
	./klpt_mangle "$TMP/half.ko" "$BAD" text .klp.sym.klpt_target. .klp.sym.klpt_trip.x.
	load klpt_trip
	load_patch "$BAD"
	load klpt_target
	assert_log "livepatch: patch 'klpt_reloc': object 'klpt_trip': linked against build ID *"
	assert_runs one old
	assert_target patched=0 stale=1
}

case_the_right_build_is_patched_after_a_stale_one() {
	load_patch klpt_reloc
	cp test_modules/klpt_target.ko "$TMP"
	printf '\4\0\0\0\24\0\0\0\3\0\0\0GNU\0%s' "another build's ID.." >"$TMP/note"
	objcopy --update-section ".note.gnu.build-id=$TMP/note" "$TMP/klpt_target.ko"
	load "$TMP/klpt_target.ko"
	assert_target patched=0 stale=1
	unload klpt_target
	load_target 5
	assert_target patched=1 stale=0
}

run_cases
