#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Changes that the builder refuses or finds to have no effect, and what it may touch as it runs.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"

if [[ $GUEST_ARCH == arm64 ]]; then
	assembly=(arch/arm64/lib/strchr.S 0xff 0x7f) table=arch/arm64/tools/cpucaps
	strong=(arch/arm64/kernel/process.c arch_release_task_struct kernel/fork.c)
	numbered=(fs/inode.c get_next_ino)
	alternative='ALTERNATIVE("nop", "adrp x0, bar", ARM64_ALWAYS_SYSTEM)'
	strange='"adr x0, jiffies_64"'
else
	assembly=(arch/x86/lib/hweight.S 0x55555555 0x55555554)
	table=arch/x86/entry/syscalls/syscall_64.tbl
	strong=(arch/x86/kernel/process_64.c release_thread kernel/exit.c)
	numbered=(drivers/acpi/acpica/utmutex.c acpi_ut_acquire_mutex)
	alternative='ALTERNATIVE("", "incl bar(%%rip)", X86_FEATURE_ALWAYS)'
	strange='"movw $jiffies_64, %ax"'
fi

# One diff with every finding that an author may accept, and one change that can be patched.
edit_doubtful() {
	tag fs/proc/cmdline.c cmdline_proc_show '<good>'
	swap fs/eventfd.c $'\tint id;' $'\tint added;\n\tint id;'
	swap fs/ramfs/inode.c $'\tOpt_mode,' $'\tOpt_first,\n\tOpt_mode,'
	edit fs/proc/consoles.c 's/(c_stop\(.*)void \*v/$1long v/; s/= \Kc_stop/(void *)c_stop/'
	start_of fs/proc/consoles.c c_stop <<<'	asm volatile("nop");'
	swap samples/kobject/kobject-example.c ' = attrs,' ' = attrs, .name = "added",'
	swap fs/proc/version.c '"version", 0,' '"version", 0400,'
	start_of kernel/context_tracking.c ct_irq_enter <<<'	asm volatile("nop");'
	swap "${assembly[@]}"
	start_of lib/once.c once_deferred <<<'	asm volatile("nop");'
	end_of fs/proc/uptime.c <<<'static const int stray __used __section("__param") = 1;'
	end_of fs/ramfs/Makefile <<<'ccflags-y += -fno-inline'
	end_of "$table" <<<$'999\tcommon\tprobe\tsys_getpid'
	write_diff doubtful
}

prepare() {
	touch started
	tag fs/proc/cmdline.c cmdline_proc_show '<small>'
	write_diff small
	build 0 small
	edit_doubtful
	build 14 doubtful
}

case_a_changed_layout() { finds doubtful layout:struct-eventfd_ctx 'added.*shadow'; }
case_a_changed_enumerator() { finds doubtful enum:enum-ramfs_param 'Opt_mode'; }
case_a_changed_prototype() { finds doubtful prototype:c_stop 'consoles_op'; }
case_an_initialiser_that_cannot_be_written() { finds doubtful data:attr_group 'is set or cleared'; }
case_init_code() { finds doubtful init:proc_version_init callback; }
case_noinstr_code() { finds doubtful noinstr:ct_irq_enter; }
case_assembly() { finds doubtful "assembly:${assembly[0]}"; }
case_a_stored_pointer_to_what_has_no_ftrace_site() { finds doubtful unreachable:once_deferred; }
case_a_section_that_is_read_once() { finds doubtful 'section:.*' __param; }

case_flags_and_generated_code() {
	finds doubtful build:fs/ramfs/Makefile ccflags-y
	finds doubtful "build:$table"
}

case_a_variable_that_is_declared_otherwise() {
	local file=samples/kobject/kobject-example.c

	swap $file '"%d\n", foo' '"%d\n", this_cpu_read(foo)'
	swap $file '&foo)' 'raw_cpu_ptr(&foo))'
	swap $file 'static int foo;' 'static DEFINE_PER_CPU(int, foo);'
	swap $file 'static int baz;' 'static unsigned int baz;'
	swap $file 'static int bar;' 'static long bar;'
	swap fs/namespace.c 'm_hash_mask __ro_after_init' m_hash_mask
	write_diff declared
	build 14 declared --accept data:foo --accept data:m_hash_mask
	finds declared data:foo per-CPU
	finds declared data:m_hash_mask writable
	finds declared data:baz 'the type of'
	finds declared data:bar 'the size of'
}

# Once this function is removed, a full build would link its caller to the weak definition.
case_a_function_that_is_gone_but_still_called() {
	edit "${strong[0]}" 's/^void $A[0]\(.*?^}\n//ms' "${strong[1]}"
	write_diff gone
	build 14 gone
	finds gone "unreachable:${strong[1]}" "${strong[2]}"
}

case_new_data_of_a_module() {
	local file=samples/kobject/kobject-example.c

	above $file foo_show <<<'int *pointer = &bar, calls;'
	start_of $file foo_show <<<'	*pointer = calls++;'
	write_diff data
	build 14 data
	finds data data:pointer 'could not be loaded again'
	report data 'any(.warnings[]; test("calls keeps its value"))'
}

case_code_in_the_compilers_own_sections_is_compared() {
	end_of fs/proc/cmdline.c <<<'asm(".pushsection .text.startup, \"ax\"; stray: nop; .popsection");'
	write_diff startup
	build 14 startup
	report startup 'any(.findings[]; .message | test("text.startup"))'
}

case_findings_are_accepted_one_by_one() {
	swap fs/proc/version.c '"version", 0,' '"version", 0400,'
	swap samples/kobject/kobject-example.c 'int bar;' 'int bar = 3;'
	write_diff two
	build 14 two --accept data:bar small.diff two.diff
	said init:proc_version_init
	report two '[.findings[] | select(.accepted) | .id] == ["data:bar"]'
	build 0 two --accept data:bar --accept init:proc_version_init small.diff two.diff
	report two '[.functions[].name] == ["cmdline_proc_show"] and all(.findings[]; .accepted)'
}

case_what_would_not_load_cannot_be_accepted() {
	local id accepted=()

	above fs/proc/cmdline.c cmdline_proc_show <<<'void inet_diag_unregister(const void *);'
	start_of fs/proc/cmdline.c cmdline_proc_show <<<'	if (!m) inet_diag_unregister(v);'
	start_of samples/kobject/kobject-example.c foo_show <<-END
		asm volatile($alternative : "+m" (bar));
	END
	start_of fs/proc/uptime.c uptime_proc_show <<<"	asm volatile($strange);"
	above fs/proc/loadavg.c loadavg_proc_show <<<$'#include <asm/runtime-const.h>\nstatic long dropped;'
	start_of fs/proc/loadavg.c loadavg_proc_show <<<'	m->count += runtime_const_ptr(dropped);'
	write_diff unloadable
	for id in dependency:inet_diag_unregister alternative:foo_show assembly:uptime_proc_show \
		constant:dropped; do
		accepted+=(--accept "$id")
	done
	build 14 unloadable "${accepted[@]}"
	finds unloadable dependency:inet_diag_unregister
	finds unloadable alternative:foo_show
	finds unloadable assembly:uptime_proc_show
	finds unloadable constant:dropped
}

case_a_refusal_leaves_an_earlier_file_alone() {
	swap fs/proc/version.c '"version", 0,' '"version", 0400,'
	write_diff init
	echo earlier >earlier.ko
	expect 14 klpctl build --kdir "$kdir" -o earlier.ko init.diff
	same "$(<earlier.ko)" earlier
}

case_code_that_does_not_compile() {
	start_of fs/proc/cmdline.c cmdline_proc_show <<<'	no_such_variable++;'
	write_diff broken
	build 14 broken
	said no_such_variable
	said fs/proc/cmdline.c
	report broken '.outcome == "does-not-compile"'
}

# ACPICA passes __LINE__ to its messages, and the others have it in their tables.
move_lines() {
	local file

	for file in "${numbered[0]}" fs/eventfd.c kernel/params.c; do
		edit "$file" 's/\A/\/*\n * More lines.\n *\/\n/'
	done
}

case_comments_are_no_change() {
	move_lines
	end_of Documentation/filesystems/proc.rst <<<'More words.'
	end_of fs/xfs/xfs_file.c <<<'int not_built;'
	write_diff comments
	build 13 comments
	report comments '.outcome == "no-change" and .functions == [] and (.units | length) == 3 and
		(.unused_files | sort) == ["Documentation/filesystems/proc.rst", "fs/xfs/xfs_file.c"]'
}

case_lines_that_move_change_no_other_function() {
	start_of "${numbered[@]}" <<<$'\n\n	asm volatile("nop");\n'
	write_diff lines
	build 0 lines
	report lines "[.functions[].name] == [\"${numbered[1]}\"]"
}

# mimic_tree DIR...: make $kdir a tree of links, in which the files of these can be replaced.
mimic_tree() {
	local dir

	for dir in . "$@"; do
		[[ $dir == . ]] || rm "$tmp/tree/$dir"
		mkdir -p "$tmp/tree/$dir"
		find "$kdir/$dir" -mindepth 1 -maxdepth 1 -exec ln -s -t "$tmp/tree/$dir" {} +
	done
	kdir=$tmp/tree
}

case_another_base_is_refused() {
	mimic_tree fs fs/proc
	sed -i '1s/ -O2 / -O1 /' "$kdir/fs/proc/.cmdline.o.cmd"
	build 15 other small.diff
	said cmdline_proc_show
	report other '.outcome == "other-base"'
}

case_another_architecture_is_refused() {
	mimic_tree
	sed -i -E 's/^CONFIG_(X86_64|ARM64)=/CONFIG_S390=/' "$kdir/.config"
	build 11 foreign small.diff
	said 'neither x86-64 nor arm64'
	lines_said 1
}

case_the_same_input_gives_the_same_bytes() {
	local runs=() n

	for n in 1 2; do
		mkdir -p "$tmp/run $n" "$tmp/temp"
		(
			cd "$tmp/run $n"
			umask 0$n$n
			TMPDIR=$tmp/temp KCFLAGS=-O$n MAKEFLAGS=n CPATH=$tmp TZ=UTC+$n \
				build 0 small --cache-size 0 "$scratch/small.diff"
		) &
		runs+=($!)
	done
	for n in 1 2; do
		ends_with 0 "${runs[n - 1]}"
		cmp small.ko "$tmp/run $n/small.ko"
	done
	rmdir "$tmp/temp"
}

case_a_run_that_is_stopped_leaves_nothing() {
	local run compiler

	mkdir "$tmp"/{bin,temp,out}
	mkfifo "$tmp/ready"
	printf '#!/bin/sh\necho $$ >%s; exec sleep 1000\n' "$tmp/ready" >"$tmp/bin/${CROSS}gcc"
	chmod +x "$tmp/bin/${CROSS}gcc"
	PATH=$tmp/bin:$PATH TMPDIR=$tmp/temp klpctl build --kdir "$kdir" -o "$tmp/out/x.ko" small.diff &
	run=$!
	read -r compiler <"$tmp/ready"
	kill "$run"
	ends_with 143 "$run"
	[[ ! -e /proc/$compiler ]]
	rmdir "$tmp"/{temp,out}
}

case_a_signature() {
	local size

	openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=tester -keyout key.pem -out cert.pem
	mkdir signed
	if ! grep -q ^CONFIG_MODULE_SIG=y "$kdir/.config"; then
		build 11 unsigned --sign key.pem cert.pem small.diff
		said CONFIG_MODULE_SIG
		# That option would have selected these two.
		mimic_tree scripts
		sed -i '$a CONFIG_MODULE_SIG_HASH="sha256"' "$kdir/.config"
		gcc -w -idirafter "$source/tools/include/uapi" -o "$kdir/scripts/sign-file" \
			"$source/scripts/sign-file.c" -lcrypto
	fi
	expect 0 klpctl build --kdir "$kdir" --name small -o signed/small.ko --sign key.pem cert.pem \
		small.diff
	same "$(modinfo -F signer signed/small.ko)" tester
	size=$(stat -c %s small.ko)
	cmp -n "$size" small.ko signed/small.ko
	tail -c +$((size + 1)) signed/small.ko | head -c -40 >signature
	openssl cms -verify -binary -inform DER -in signature -content small.ko -certfile cert.pem \
		-CAfile cert.pem -purpose any -out /dev/null
}

# Root may read the trees wherever they are, so it keeps that one right and gives up all others.
case_it_needs_no_root() {
	local user=()

	((EUID)) || user=(setpriv --reuid 65534 --regid 65534 --clear-groups
		--securebits +no_setuid_fixup --inh-caps +dac_read_search --ambient-caps +dac_read_search)
	chmod 777 "$tmp"
	expect 0 "${user[@]}" klpctl build --kdir "$kdir" --name small -o "$tmp/small.ko" small.diff
	cmp small.ko "$tmp/small.ko"
}

case_the_report_for_people() {
	start_of fs/eventfd.c eventfd_ctx_do_read <<<'	if (ctx->count == 77) ctx->count++;'
	write_diff my-fix
	expect 0 klpctl build --kdir "$kdir" my-fix.diff
	grep -E 'eventfd_ctx_do_read: edited' <<<"$output"
	grep -E 'eventfd_read: inlines eventfd_ctx_do_read' <<<"$output"
	same "$(modinfo -F name klp_my_fix.ko)" klp_my_fix
}

# Cases run in the order of their names, so this one is last and covers all the builds above.
case_written_to_the_trees_is_nothing() {
	same "$(find "$kdir" "$source" -newer started)" ''
}

run_cases
