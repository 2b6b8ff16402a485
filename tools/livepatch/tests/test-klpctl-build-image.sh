#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Build patches for Debian's cloud kernel from its image package alone, and boot them. The source
# differs from the kernel's in a few places, like one that lacks the distribution's patches.
# kernels: stock

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"
# shellcheck source=scripts/guest/small-stable.sh
. "$TOP/scripts/guest/small-stable.sh"

debian_kernel || exit
work=$(scratch_dir) || exit
leftovers+=("$work")
image=$work/root source=$work/source
kernel_options=(--root "$image" --release "$release" --source "$source")
# With so many units that differ, the source counts as another one.
strangers=(fs/proc/{cmdline,consoles,cpuinfo,devices,interrupts,loadavg,softirqs,uptime}.c)

# exchange FILE WORD WORD: the two names change places. The code stays the same.
exchange() { sed -i -E "s/\\b$2\\b/@@/g; s/\\b$3\\b/$2/g; s/@@/$3/g" "$source/$1"; }

# fix NAME: write the edits to NAME.diff, with NAME as its subject.
fix() { write_diff "$1" && sed -i "1i Subject: $1\n" "$1.diff"; }

answers() { report "$1" "any(.fixes[]; .subject == \"$2\" and .status == \"$3\" and
	(.reason // \"\" | test(\"${4-}\")))"; }

# sed -i replaces a file, so the hard links leave the pristine source as it is.
make_source() {
	cp -al "$pristine" "$source"
	sed -i 's/return -EAGAIN;/return -EBUSY;/' "$source/fs/signalfd.c" "$source/fs/eventfd.c"
	sed -i 's/^fs_initcall/int stranger(void);\nint stranger(void) { return 1; }\n&/' \
		"${strangers[@]/#/$source/}"
	sed -i 's/^const struct inode_operations ramfs_file_inode_operations = {/&\n\t.listxattr = (void *)1,/' \
		"$source/fs/ramfs/file-mmu.c"
	sed -i 's/= generic_file_llseek,/= noop_llseek,/' "$source/fs/proc/kmsg.c"
	exchange fs/timerfd.c expired settime_flags
	exchange fs/devpts/inode.c Opt_uid Opt_gid
	sed -i '/^config SECURITY_PERF_EVENTS_RESTRICT/s/$/_GONE/' "$source/security/Kconfig"
}

make_diffs() {
	start_of fs/proc/version.c version_proc_show <<-END
		#if defined(CONFIG_SECURITY_PERF_EVENTS_RESTRICT) && !defined(CONFIG_SECURITY_PERF_EVENTS_RESTRICT_GONE)
		seq_puts(m, "with a live fix\\n");
		#endif
	END
	fix version
	swap fs/binfmt_misc.c '? "enabled\n"' '? "fixed\n"'
	fix module
	start_of fs/eventfd.c eventfd_release <<<'pr_info("a");'
	fix code
	start_of fs/eventfd.c eventfd_poll <<<'pr_info("b");'
	fix code_too
	start_of fs/timerfd.c timerfd_triggered <<<'ctx->settime_flags = 0;'
	fix member
	start_of fs/devpts/inode.c devpts_kill_sb <<<'pr_info("%d", Opt_gid);'
	fix enum
}

prepare() {
	mkdir -p "$image/lib/modules"
	cp -al "$root/boot" "$image"
	cp -al "$root/lib/modules/$release" "$image/lib/modules"
	make_source
	make_diffs
	touch start
	openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=tester -keyout key -out cert 2>/dev/null
	build 0 fixes --keep-going --sign key cert {version,code,module,code_too,member,enum}.diff
	klpctl build "${kernel_options[@]}" -o twin.ko --whole fs/compat_binfmt_elf.c >twin.report
}

case_the_patches_work_on_debians_kernel() {
	mkdir "$tmp/files"
	cp fixes.ko twin.ko "$tmp/files"
	xz -dc "$image/lib/modules/$release/kernel/fs/binfmt_misc.ko.xz" >"$tmp/files/binfmt_misc.ko"
	"$TOP/tests/corpus/make-initramfs" "$KLPCTL" "$tmp/files" "$tool/tests/image-steps"
	ACCEL=tcg "$TOP/scripts/guest/boot" --image "$image/boot/vmlinuz-$release" \
		--initramfs "$tmp/files.initramfs" --memory 1024 --log "$tmp/console"
	grep -a '^all went well' "$tmp/console" || { tail -n 30 "$tmp/console"; false; }
	same "$(modinfo -F signer fixes.ko)" tester
}

# Each static of this unit has a namesake in fs/binfmt_elf.c, which it includes.
case_statics_get_the_positions_that_the_debug_package_gives() {
	XDG_CACHE_HOME=$root/cache klpctl build --root "$root" --release "$release" \
		-o "$tmp/twin.ko" --whole fs/compat_binfmt_elf.c >"$tmp/report"
	diff <(grep -v ^wrote twin.report) <(grep -v ^wrote "$tmp/report")
	diff <(objdump -dr twin.ko | tail -n +3) <(objdump -dr "$tmp/twin.ko" | tail -n +3)
	cmp <(objdump -sr -j .data twin.ko | tail -n +3) <(objdump -sr -j .data "$tmp/twin.ko" | tail -n +3)
	nm twin.ko | grep '\.klp\.sym\.vmlinux\..*,2$'
}

case_exports_are_those_of_the_headers_package() {
	diff <(cut -f1,2,4,5 "cache/klpctl/$release.image/Module.symvers" | sort) \
		<(cut -f1,2,4,5 "$root/usr/src/linux-headers-$release/Module.symvers" | sort)
}

case_only_the_fixes_of_a_unit_that_differs_are_left_out() {
	answers fixes version patched
	answers fixes module patched
	answers fixes code needs-review 'eventfd_.* in fs/eventfd.c does not compile to the code'
	answers fixes code_too needs-review 'may lack one of its patches'
	build 15 stops version.diff code.diff
	said 'in fs/eventfd.c does not compile to the code that vmlinux has'
}

case_types_are_checked_against_the_kernels() {
	answers fixes member needs-review "struct timerfd_ctx is not as in the kernel: .*'expired'"
	answers fixes enum needs-review 'Opt_.id is not as in the kernel: it has another value'
	build 15 member
}

case_a_variable_that_differs_is_not_taken_for_the_kernels() {
	swap fs/ramfs/file-mmu.c '.listxattr = (void *)1,' '.listxattr = (void *)2,'
	write_diff table
	build 14 table
	finds table data:ramfs_file_inode_operations
}

case_a_source_that_mostly_differs_fails_as_a_whole() {
	local file

	for file in "${strangers[@]}"; do
		swap "$file" 'return 1; }' 'return 2; }'
	done
	fix strangers
	build 15 strangers --keep-going version.diff strangers.diff
	said "8 of 9 units are not the kernel's"
}

# The source has both fixes. The kernel has only the second.
case_a_backport_of_data_counts_only_if_the_kernel_has_it() {
	local file number=1

	cd "$tmp"
	for file in fs/proc/{kmsg,stat}.c; do
		sed -E 's/= (noop_llseek|seq_lseek),/= default_llseek,/' "$source/$file" |
			install -D -m 644 /dev/stdin "stable/$file"
	done
	begin_stable stable "${release%%+*}"
	for file in fs/proc/{kmsg,stat}.c; do
		cp "$source/$file" "stable/$file"
		add_commit "fix $file"
		add_record vulns "CVE-2099-000$((number++))" 7 "fix $file"
	done
	add_release
	klpctl catch-up "${kernel_options[@]}" --git stable --cves vulns --json | tee account.json
	jq -e '[.cves[].status] == ["needs-review", "not-affected"] and
		(.cves[0].reason | test("kmsg_proc_ops .* not known to have its first value"))' account.json
}

case_callers_of_a_function_with_no_ftrace_site_are_found() {
	start_of lib/memweight.c memweight <<<'if (bytes == 12345) return 0;'
	write_diff weight
	build 0 weight
	lists weight private vmlinux memweight
	lists weight replaced vmlinux ext4_count_free calls
}

case_a_copy_uses_the_kernels_btf_ids() {
	start_of kernel/bpf/bpf_lsm.c bpf_lsm_is_sleepable_hook \
		<<<'if (btf_id == sleepable_lsm_hooks.ids[1]) return true;'
	write_diff ids
	build 0 ids
	nm ids.ko | grep '\.klp\.sym\.vmlinux\.__BTF_ID__func__'
}

case_only_the_users_of_an_inline_function_are_compiled() {
	start_of fs/proc/internal.h pde_has_proc_read_iter <<<'if (!pde) return false;'
	write_diff inline
	build 0 inline
	report inline '[.units[].source] == ["fs/proc/inode.c"]'
}

# try STATUS OPTION...: those options replace the usual ones.
try() { expect "$1" klpctl build "${kernel_options[@]}" -o "$tmp/x.ko" version.diff "${@:2}"; }

# Make $tmp/root, with one module, and a cache of its own.
copy_image() {
	mkdir -p "$tmp/root/lib/modules/$release/kernel"
	cp -r "$image/boot" "$tmp/root"
	cp "$image/lib/modules/$release/kernel/fs/binfmt_misc.ko.xz" "$tmp/root/lib/modules/$release/kernel"
	export XDG_CACHE_HOME=$tmp/cache
	kernel_options+=(--root "$tmp/root")
}

case_a_wrong_source_is_named() {
	expect 3 klpctl build --root "$image" --release "$release" version.diff
	said "install linux-source-6.12 in version ${release%%+*}; or name that source with --source"
	try 3 --source missing
	said 'missing: No such file'
	try 3 --source "$tmp"
	said 'not the source of Linux'
	try 3 --source version.diff
	said 'cannot unpack'
	try 2 --kdir "$kdir"
	mkdir -p "$tmp"/{linux/init,deb/usr/src,deb/DEBIAN}
	touch "$tmp"/linux/{Kbuild,init/main.c}
	printf 'kernelversion:\n\t@echo 6.12.1\n' >"$tmp/linux/Makefile"
	tar -C "$tmp/linux" -czf "$tmp/top.tgz" .
	tar -C "$tmp" -cJf "$tmp/deb/usr/src/linux-source-6.12.tar.xz" linux
	printf '%s\n' 'Package: s' 'Version: 1' 'Architecture: all' >"$tmp/deb/DEBIAN/control"
	dpkg-deb --build "$tmp/deb" "$tmp/source.deb"
	for path in "$tmp"/{linux,top.tgz,source.deb}; do
		try 15 --keep-going --source "$path"
		said "$path is Linux 6.12.1, not $release"
	done
	touch "$tmp/linux/.config"
	try 3 --source "$tmp/linux"
	said 'name a clean copy'
}

case_a_wrong_compiler_is_named() {
	local config=$tmp/root/boot/config-$release

	copy_image
	sed -i '/^CONFIG_CC_VERSION_TEXT/s/ [0-9.]*"$/ 12.1.0"/' "$config"
	try 15
	said 'install gcc-12 in version 12.1.0'
	sed -i '/^CONFIG_CC_VERSION_TEXT/s/gcc-12/gcc-99/' "$config"
	try 3
	said 'install gcc-99'
}

case_a_wrong_image_is_named() {
	local config=$tmp/root/boot/config-$release

	copy_image
	truncate -s 1000 "$tmp/root/lib/modules/$release/kernel/binfmt_misc.ko.xz"
	try 3
	said 'binfmt_misc.ko.xz: truncated or corrupt xz data'
	[[ ! -e $tmp/cache/klpctl/$release.image ]]
	cp "$config" "$tmp/root/boot/config-6.12.1"
	cp "$tmp/root/boot/vmlinuz-"{"$release",6.12.1}
	try 15 --release 6.12.1
	said 'is not Linux 6.12.1'
	try 3 --release 6.12.2
	said 'install linux-image-6.12.2'
	sed -i '/^CONFIG_KALLSYMS_ALL=/d' "$config"
	try 11
	said 'without CONFIG_KALLSYMS_ALL'
	sed -i 's/^CONFIG_X86_64=/CONFIG_ARM64=/' "$config"
	try 11
	said 'only boot images for x86-64'
	sed -i '/^CONFIG_DEBUG_INFO_BTF/d' "$config"
	try 11
	said "the source's types cannot be checked"
}

case_the_source_is_not_written_to() {
	same "$(find "$source" -newer start)" ''
}

run_cases
