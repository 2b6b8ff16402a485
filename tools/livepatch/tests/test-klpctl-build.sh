#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Each kind of change is built from a diff, loaded in a guest, and seen to act.
#
# A change has three functions: edit_NAME makes it, guest_NAME tries it, and case_NAME checks
# the result and the report. To save time, most changes share the patch "wide".
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "$0")/lib-build-guest.sh"

# eventfd COUNT FLAGS [PERL]: print the errno; or run PERL, with $fd and the handle F.
eventfd() {
	perl -e '$fd = syscall($ENV{eventfd2} + 0, $ARGV[0] + 0, $ARGV[1] + 0);' -e '$fd < 0 and print($! + 0), exit;
		open(F, "<&=$fd");' -e "${3:-print 0}" "$1" "$2"
}
fdinfo() { eventfd "$1" 0 'open(I, "/proc/self/fdinfo/$fd"); print <I>' >/tmp/fdinfo; }

edit_a_function_and_a_system_call() {
	start_of fs/eventfd.c do_eventfd <<<'	if (count == 4242) return -EDOM;'
	start_of fs/eventfd.c eventfd2 <<<'	if (count == 4243) return -ERANGE;'
}

guest_a_function_and_a_system_call() {
	same "$(eventfd 4242 0) $(eventfd 4243 0)" '0 0'
	load wide
	same "$(eventfd 4242 0) $(eventfd 4243 0) $(eventfd 4244 0)" '33 34 0'
	unload wide
	same "$(eventfd 4242 0) $(eventfd 4243 0)" '0 0'
}

case_a_function_and_a_system_call() {
	lists wide replaced vmlinux do_eventfd edited
	lists wide replaced vmlinux "${syscall_prefix}eventfd2"
	report wide '.outcome == "built" and .cumulative and .findings == [] and
		all(.functions[]; .name != "eventfd_poll") and
		any(.units[]; . == {source: "fs/eventfd.c", object: "vmlinux"})'
	in_guest a_function_and_a_system_call
}

edit_inlined_copies() {
	start_of fs/eventfd.c eventfd_ctx_do_read <<<'	if (ctx->count == 77) ctx->count++;'
}

guest_inlined_copies() {
	load wide
	same "$(eventfd 77 0 'sysread(F, $n, 8); print unpack("Q", $n)')" 78
}

case_inlined_copies() {
	lists wide replaced vmlinux eventfd_ctx_do_read edited
	lists wide replaced vmlinux eventfd_read 'inlines.*eventfd_ctx_do_read'
	lists wide replaced vmlinux eventfd_ctx_remove_wait_queue 'inlines.*eventfd_ctx_do_read'
	in_guest inlined_copies
}

edit_a_clone() { swap fs/statfs.c '= calculate_f_flags(' '= 0x40000000 | calculate_f_flags('; }

# Through statfs() and fstatfs().
mount_flags() {
	perl -e '$b = "\0" x 120; $p = "/"; open(F, $p);
		for ([$ENV{statfs}, $p], [$ENV{fstatfs}, fileno(F)]) {
			syscall($$_[0] + 0, $$_[1], $b); print unpack("x80 Q", $b) >> 30 }'
}

guest_a_clone() {
	same "$(mount_flags)" 00
	load wide
	same "$(mount_flags)" 11
}

case_a_clone() {
	report wide 'any(.functions[]; (.name | startswith("vfs_statfs.")) and .reason == "clone")'
	in_guest a_clone
}

edit_a_header_and_a_macro() {
	start_of fs/proc/fd.h proc_fd <<<'	if (PROC_I(inode)->fd == 70) return 71;'
	swap fs/proc/fd.h '#include <linux/fs.h>' $'#include <linux/fs.h>\n#define FD_UNUSED 1'
	swap fs/proc/loadavg.c '#include "internal.h"' \
		$'#include "internal.h"\n#undef LOAD_INT\n#define LOAD_INT(x) 4242UL'
}

guest_a_header_and_a_macro() {
	exec 70</dev/null 71</dev/zero
	same "$(readlink /proc/self/fd/70)" /dev/null
	load wide
	same "$(readlink /proc/self/fd/70)" /dev/zero
	has /proc/loadavg 4242.
}

case_a_header_and_a_macro() {
	lists wide replaced vmlinux proc_fd_link 'inlines.*proc_fd'
	lists wide replaced vmlinux loadavg_proc_show
	# This unit reads the header too, and does not change.
	report wide 'any(.units[]; .source == "fs/proc/base.c") and
		all(.functions[]; .unit != "fs/proc/base.c")'
	in_guest a_header_and_a_macro
}

edit_the_kernels_data() {
	start_of fs/inode.c get_next_ino <<-'END'
		if (!strcmp(current->comm, "where")) return (unsigned long)&last_ino;
	END
	above fs/eventfd.c eventfd_show_fdinfo <<<'static const struct file_operations eventfd_fops;'
	start_of fs/eventfd.c eventfd_show_fdinfo <<-'END'
		seq_printf(m, "own table: %d, own address: %d\n", f->f_op == &eventfd_fops,
			   READ_ONCE(f->f_op->show_fdinfo) == eventfd_show_fdinfo);
	END
}

# inodes NAME N: the highest number of N new pipes, in a task of that name.
inodes() {
	perl -e '($0, $n) = @ARGV;
		for (1 .. $n) { pipe(R, W); $i = (stat R)[1]; $top = $i if $i > $top } print $top' "$@"
}

guest_the_kernels_data() {
	local before

	# A CPU takes 1024 numbers at a time from a static in the function.
	before=$(inodes pipes 6000)
	load wide
	(($(inodes pipes 2500) > before + 1024))
	same "$(inodes where 1)" $((0x$(awk '$3 == "last_ino" { print $1 }' /proc/kallsyms) & 0xffffffff))
	fdinfo 0
	has /tmp/fdinfo 'own table: 1, own address: 1'
}

case_the_kernels_data() {
	lists wide replaced vmlinux get_next_ino
	in_guest the_kernels_data
}

edit_same_names() {
	tag fs/proc/consoles.c c_start '<consoles>'
	tag "$cpuinfo" c_start '<cpus>'
}

guest_same_names() {
	load wide
	has /proc/consoles "<consoles>$console"
	has /proc/cpuinfo '<cpus>processor'
}

case_same_names() {
	report wide '[.functions[] | select(.name == "c_start") | .sympos] | unique |
		length == 2 and all(. > 0)'
	in_guest same_names
}

edit_new_code_and_data() {
	end_of fs/proc/Makefile <<<'proc-y += tally.o'
	create fs/proc/tally.c <<-'END'
		#include <linux/percpu.h>
		#include <linux/seq_file.h>

		static DEFINE_PER_CPU(int, tally_here);
		int tally_step = 5;
		void tally_show(struct seq_file *m);

		void tally_show(struct seq_file *m)
		{
			static int total = 100;
			int cpu, sum = 0;

			this_cpu_inc(tally_here);
			for_each_possible_cpu(cpu)
				sum += per_cpu(tally_here, cpu);
			total += tally_step;
			seq_printf(m, "tally %d %d\n", total, sum);
		}
	END
	above fs/proc/uptime.c uptime_proc_show <<-'END'
		void tally_show(struct seq_file *m);
		extern int tally_step;
		static noinline void next_step(void) { tally_step *= 2; }
	END
	start_of fs/proc/uptime.c uptime_proc_show <<<'	tally_show(m); next_step();'
}

guest_new_code_and_data() {
	load wide
	has /proc/uptime 'tally 105 1'
	has /proc/uptime 'tally 115 2'
}

case_new_code_and_data() {
	lists wide new vmlinux tally_show
	lists wide new vmlinux next_step
	in_guest new_code_and_data
}

edit_no_ftrace_site() {
	start_of lib/uuid.c generate_random_uuid <<<'	memset(uuid, 0x42, 16); return;'
}

guest_no_ftrace_site() {
	load wide
	has /proc/sys/kernel/random/uuid 42424242-4242-4242-4242-424242424242
}

case_no_ftrace_site() {
	lists wide private vmlinux generate_random_uuid
	lists wide replaced vmlinux proc_do_uuid generate_random_uuid
	in_guest no_ftrace_site
}

# Each gives "2 1 1 1": from an alternative that is taken, from one that is not, and two tests.
choices_x86_64() {
	cat <<-'END'
		#define CHOICE(feature) ({ int n; \
			asm volatile(ALTERNATIVE("movl $1, %0", "movl $2, %0", feature) : "=r" (n)); n; })
		#define CHOICES CHOICE(X86_FEATURE_ALWAYS), CHOICE(X86_FEATURE_XENPV), \
			!!_static_cpu_has(X86_FEATURE_FXSR_OPT) == !!boot_cpu_has(X86_FEATURE_FXSR_OPT), \
			!!_static_cpu_has(X86_FEATURE_ALWAYS)
	END
}

# The third branches from the alternative back into the function. A callback makes the fourth.
choices_arm64() {
	cat <<-'END'
		#define CHOICE(cap) ({ long n; \
			asm volatile(ALTERNATIVE("mov %0, #1", "mov %0, #2", cap) : "=r" (n)); (int)n; })
		#define CHOICES CHOICE(ARM64_ALWAYS_SYSTEM), CHOICE(ARM64_WORKAROUND_CAVIUM_TX2_219_TVM), \
			alternative_has_cap_unlikely(ARM64_ALWAYS_SYSTEM), \
			alternative_has_cap_likely(ARM64_ALWAYS_SYSTEM)
	END
}

# Each line of the probe depends on a table that goes with the code.
edit_special_sections() {
	above fs/proc/version.c version_proc_show <<-'END'
		#include <linux/module.h>
		#include <linux/uaccess.h>
		#include <trace/events/task.h>

		static __always_inline int peek(int __user *address)
		{
			int value;

			if (!user_access_begin(address, sizeof(value)))
				return -EPERM;
			unsafe_get_user(value, address, fault);
			user_access_end();
			return value;
		fault:
			user_access_end();
			return -EFAULT;
		}
	END
	"choices_$GUEST_ARCH" | above fs/proc/version.c version_proc_show
	start_of fs/proc/version.c version_proc_show <<-'END'
		unsigned long past_the_limit = 3UL << 55, bits = 0xf0f0;

		OPTIMIZER_HIDE_VAR(past_the_limit);
		OPTIMIZER_HIDE_VAR(bits);
		seq_printf(m, "fixup %d\n", peek((int __user *)8));
		seq_printf(m, "access %d %d\n", !!access_ok((void __user *)bits, 1),
			   !!access_ok((void __user *)past_the_limit, 1));
		seq_printf(m, "alternatives %d %d %d %d %d\n", CHOICES, (int)hweight64(bits));
		seq_printf(m, "key %d\n", trace_task_rename_enabled());
		trace_task_rename(current, "from-the-patch");
		cond_resched();
		pr_debug("a new message\n");
		if (!strcmp(current->comm, "warner")) {
			WARN(bits, "a warning with %lx in it\n", bits);
			WARN_ON(bits);
		}
	END
}

guest_special_sections() {
	local event=/sys/kernel/tracing/events/task/task_rename/enable

	load wide
	has /proc/version $'fixup -14\naccess 1 0\nalternatives 2 1 1 1 8\nkey 0\nLinux'
	echo 1 >$event
	has /proc/version 'key 1'
	has /sys/kernel/tracing/trace newcomm=from-the-patch
	unload wide
	load wide
	has /proc/version 'key 1'
	echo 0 >$event
	has /proc/version 'key 0'
}

case_special_sections() { in_guest special_sections; }

guest_warnings() {
	load wide
	echo '<3>expected reports: cut here|WARNING: .*version_proc_show.*\[wide\]' >/dev/kmsg
	(printf warner >/proc/self/comm && has /proc/version Linux)
	echo '<3>expected reports: none' >/dev/kmsg
	logged 'a warning with f0f0 in it'
	same "$(dmesg | grep -c 'WARNING: .*version_proc_show+')" 2
}

case_warnings() { in_guest warnings; }

# On arm64, the code of both functions' alternatives and their literals follow them both.
edit_a_section_that_functions_share() {
	above fs/proc/stat.c show_stat <<-'END'
		#include <linux/sched/debug.h>

		#ifdef CONFIG_ARM64
		#define NUMBER(x) ({ long n; asm volatile("ldr %0, =" #x "\n" \
			ALTERNATIVE("nop", "add %0, %0, #1", ARM64_ALWAYS_SYSTEM) : "=r" (n)); n; })
		#else
		#define NUMBER(x) (x + 1)
		#endif

		static noinline __sched long unused(void) { return NUMBER(0x1111222233330); }
		static noinline __sched long first(void) { return NUMBER(0x123456789a0); }
		long (*never_copied)(void) = unused;

		static noinline __sched long second(struct seq_file *m, int which)
		{
			switch (which) {
			case 0: seq_puts(m, "zero"); break;
			case 1: seq_putc(m, '1'); break;
			case 2: seq_printf(m, "%d", which); fallthrough;
			case 3: seq_pad(m, ' '); break;
			case 4: return first() + 1;
			case 5: return NUMBER(0xba987654320);
			case 6: seq_write(m, "six", 3); break;
			case 7: return which * m->count;
			}
			return 0;
		}
	END
	start_of fs/proc/stat.c show_stat <<-'END'
		for (int n = 4; n < 6; n++) {
			OPTIMIZER_HIDE_VAR(n);
			seq_printf(p, "%lx ", second(p, n));
		}
	END
}

guest_a_section_that_functions_share() {
	load wide
	has /proc/stat '123456789a2 ba987654321 cpu'
}

case_a_section_that_functions_share() {
	report wide 'all(.functions[]; .name != "unused")'
	in_guest a_section_that_functions_share
}

# If the kernel has no runtime constants, its generic macros give the same results.
edit_constants_that_are_written_at_boot() {
	above fs/proc/meminfo.c meminfo_proc_show <<-'END'
		#include <asm/runtime-const.h>
		#ifndef runtime_const_mask_32
		#define runtime_const_mask_32(value, mask) ((value) & (mask))
		#endif

		unsigned long probe_pointer = 0x1122334455667788;
		u32 probe_shift = 20, probe_mask = 0x3ff;
	END
	start_of fs/proc/meminfo.c meminfo_proc_show <<-'END'
		seq_printf(m, "constants %lx %x %x\n", runtime_const_ptr(probe_pointer),
			   (u32)runtime_const_shift_right_32(0xfedcba98, probe_shift),
			   (u32)runtime_const_mask_32(0xfedcba98, probe_mask));
	END
}

guest_constants_that_are_written_at_boot() {
	load wide
	has /proc/meminfo 'constants 1122334455667788 fed 298'
}

case_constants_that_are_written_at_boot() { in_guest constants_that_are_written_at_boot; }

edit_dynamic_debug() { start_of kernel/params.c parse_args <<<'	pr_info("parsing for %s\n", doing);'; }

guest_dynamic_debug() {
	local control=/proc/dynamic_debug/control

	# What was switched on before the patch stays on, and can be switched off.
	echo 'func parse_args +p' >$control
	load wide
	insert samples/kobject/kobject-example first
	logged 'parsing for kobject_example'
	logged "parsing ARGS: 'first'"
	echo 'func parse_args -p' >$control
	insert samples/kobject/kset-example second
	not_logged "parsing ARGS: 'second'"

	has /proc/version fixup
	not_logged 'a new message'
	echo 'format "a new message" +p' >$control
	has /proc/version fixup
	logged 'a new message'
}

case_dynamic_debug() { in_guest dynamic_debug; }

edit_the_dentry_hash() {
	local function

	for function in __d_lookup_rcu __d_lookup; do
		start_of fs/dcache.c $function <<-END
			if (name->len == 6 && !memcmp(name->name, "needle", 6))
				pr_info("$function looks\n");
		END
	done
}

guest_the_dentry_hash() {
	# A tmpfs file can be found only through the dentry hash table.
	echo found >/tmp/needle
	load wide
	cd /tmp
	has needle found
	rm needle
	logged '__d_lookup_rcu looks'
	logged '__d_lookup looks'
}

case_the_dentry_hash() { in_guest the_dentry_hash; }

edit_modules() {
	start_of samples/kobject/kobject-example.c foo_show <<<'	return sysfs_emit(buf, "<%d>\n", foo);'
	start_of net/ipv4/tcp_diag.c tcp_diag_dump <<<'	pr_info("dumping family %d\n", r->sdiag_family);'
}

guest_modules() {
	local foo=/sys/kernel/kobject_example/foo

	insert samples/kobject/kobject-example
	insert samples/kobject/kset-example
	echo 7 >$foo
	load wide
	same "$(<$foo)" '<7>'
	same "$(</sys/kernel/kset_example/bar/foo)" 0
	rmmod kobject_example
	insert samples/kobject/kobject-example
	echo 8 >$foo
	same "$(<$foo)" '<8>'

	# The replacement calls an export of inet_diag, which was loaded after the patch.
	insert net/ipv4/inet_diag
	insert net/ipv4/tcp_diag
	perl -e 'socket(S, 16, 3, 4); send(S, pack("LSSLL CCxxl x48", 72, 20, 0x301, 1, 0, 2, 6, -1), 0);
		recv(S, $reply, 8192, 0); exit(unpack("x4 S", $reply) != 3)'
	logged 'dumping family 2'
	rmmod tcp_diag inet_diag
}

case_modules() {
	lists wide replaced kobject_example foo_show
	lists wide replaced tcp_diag tcp_diag_dump
	same "$(modinfo -F depends ./wide.ko)" ''
	in_guest modules
}

edit_callbacks_and_shadow_variables() {
	above fs/eventfd.c eventfd_signal_mask <<-'END'
		#include <linux/livepatch.h>
		#include <klpctl.h>

		static void gone(void *ctx, void *data) { pr_info("shadow %d freed\n", *(int *)data); }
		static int before(struct klp_object *object) { pr_info("step 1\n"); return 0; }
		static void after(struct klp_object *object) { pr_info("step 2\n"); }
		static void leaving(struct klp_object *object) { pr_info("step 3\n"); }
		static void left(struct klp_object *object) { klp_shadow_free_all(42, gone); }
		KLP_PRE_PATCH(before);
		KLP_POST_PATCH(after);
		KLP_PRE_UNPATCH(leaving);
		KLP_POST_UNPATCH(left);
	END
	start_of fs/eventfd.c eventfd_show_fdinfo <<-'END'
		if (((struct eventfd_ctx *)f->private_data)->count == 5) {
			int *reads = klp_shadow_get_or_alloc(f, 42, sizeof(int), GFP_KERNEL, NULL, NULL);

			seq_printf(m, "reads %d\n", reads ? ++*reads : 0);
		}
	END
	end_of samples/kobject/kobject-example.c <<-'END'
		#include <linux/livepatch.h>
		#include <klpctl.h>

		static void count(struct klp_object *object) { pr_info("%s has %d\n", object->name, bar); }
		KLP_POST_PATCH(count);
	END
}

guest_callbacks_and_shadow_variables() {
	insert samples/kobject/kobject-example
	echo 9 >/sys/kernel/kobject_example/bar
	load wide
	eventfd 5 0 'for (1, 2) { open(I, "/proc/self/fdinfo/$fd"); print <I> }' >/tmp/fdinfo
	has /tmp/fdinfo 'reads 2'
	unload wide
	same "$(dmesg | grep -oE 'step .|shadow . freed' | xargs)" 'step 1 step 2 step 3 shadow 2 freed'
	logged 'kobject_example has 9'
}

case_callbacks_and_shadow_variables() { in_guest callbacks_and_shadow_variables; }

build_keys() {
	start_of fs/binfmt_misc.c create_entry <<<'	pr_info("an entry of %zu bytes\n", count);'
	swap samples/trace_events/trace-events-sample.c '"HELLO"' '"PATCHED"'
	write_diff keys
	build 0 keys
}

guest_a_modules_own_keys() {
	local trace=/sys/kernel/tracing

	load keys
	insert fs/binfmt_misc dyndbg=+p
	# On stock, the copies have their own debug messages.
	grep -q ' klp_late_key$' /proc/kallsyms || echo 'module keys +p' >/proc/dynamic_debug/control
	mount -t binfmt_misc none /proc/sys/fs/binfmt_misc
	echo :x:E::x::/bin/true: >/proc/sys/fs/binfmt_misc/register
	umount /proc/sys/fs/binfmt_misc
	logged 'an entry of 20 bytes'
	logged 'received 20 bytes'
	insert samples/trace_events/trace-events-sample
	echo 1 >$trace/events/sample-trace/foo_with_template_simple/enable
	timeout 300 grep -m1 foo_with_template_simple $trace/trace_pipe >/tmp/event
	echo 0 >$trace/events/sample-trace/enable
	has /tmp/event PATCHED
}

case_a_modules_own_keys() { in_guest a_modules_own_keys; }

build_stack() {
	tag fs/proc/cmdline.c cmdline_proc_show '<one>'
	write_diff first
	printf 'Subject: [PATCH] proc: the first fix\n\nThis is CVE-2099-0001.\n---\n' |
		cat - first.diff >one.diff
	tag fs/proc/softirqs.c show_softirqs '<two>'
	swap fs/proc/softirqs.c 'seq_puts(m,' 'seq_puts(p,'
	write_diff two
	build 0 both --cve CVE-2099-0002 --patch-version 1.2 one.diff two.diff
	build 0 two --no-replace
}

guest_cumulative_and_stacked() {
	load wide
	load two
	has /proc/softirqs '<two>'
	has /proc/loadavg 4242.
	load both
	klpctl fixed CVE-2099-0001 CVE-2099-0002
	has /proc/cmdline '<one>'
	has /proc/softirqs '<two>'
	lacks /proc/loadavg 4242.
}

case_cumulative_and_stacked() {
	report two '.cumulative == false'
	report both '.cumulative and .version == "1.2" and .subjects == ["proc: the first fix"] and
		(.cves | sort) == ["CVE-2099-0001", "CVE-2099-0002"]'
	expect 0 klpctl info both.ko
	said CVE-2099-0001
	said CVE-2099-0002
	said 'proc: the first fix'
	said 1.2
	in_guest cumulative_and_stacked
}

case_the_kernel_stayed_healthy() { in_guest boot; }

prepare() {
	local change

	for change in $(compgen -A function edit_); do
		"$change"
	done
	write_diff wide
	build 0 wide
	build_keys
	build_stack
	boot_guest
}

run_cases
