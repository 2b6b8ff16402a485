#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# What a built patch hands to the kernel outlives the patch, and a variable that a fix adds is one
# variable in all the patches that have the fix.
# shellcheck disable=SC2016

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "$0")/lib-build-guest.sh"

example=samples/kobject/kobject-example

# The patches "tables" and "tables2" have constants, but no variable and no new function.
build_tables() {
	swap $example.c 'if (strcmp(attr->attr.name, "baz") == 0)' \
		'attr->attr.name = "baz"; if (strcmp(attr->attr.name, "baz") == 0)'
	above fs/eventfd.c eventfd_show_fdinfo <<<'static const struct file_operations other_fops;'
	start_of fs/eventfd.c eventfd_show_fdinfo <<<'	seq_printf(m, "other %d\n", f->f_op == &other_fops);'
	above fs/eventfd.c do_eventfd <<-'END'
		static const struct file_operations other_fops = {
			.show_fdinfo = eventfd_show_fdinfo,
			.release = eventfd_release,
			.read_iter = eventfd_read,
		};
	END
	swap fs/eventfd.c '"[eventfd]", &eventfd_fops' '"[eventfd]", count == 7 ? &other_fops : &eventfd_fops'
	write_diff tables
	build 0 tables
	build 0 tables2 tables.diff
}

guest_a_stored_string() {
	local dir=/sys/kernel/kobject_example

	insert samples/kobject/kobject-example
	echo 5 >$dir/baz
	load tables
	has $dir/bar 5
	unload tables
	has $dir/bar 5
}

case_a_stored_string() {
	report tables 'all(.warnings[]; test("resident") | not)'
	in_guest a_stored_string
}

guest_a_new_table_of_operations() {
	load tables
	# The descriptor is held through a replace, an unload, going back, and with no patch at all.
	perl -e '$fd = syscall($ENV{eventfd2} + 0, 7, 0); open(F, "<&=$fd");
		for (@ARGV) {
			system("$_ >&2") and die;
			open(I, "/proc/self/fdinfo/$fd"); print grep(/^other/, <I>);
		}
		sysread(F, $n, 8); print unpack("Q", $n); close(F) or die' \
		'klpctl load tables2.ko' 'klpctl unload tables' 'klpctl load tables.ko' \
		'klpctl unload --all' >/tmp/said
	same "$(xargs </tmp/said)" 'other 1 other 1 other 1 7'
	lacks /proc/modules tables
}

case_a_new_table_of_operations() { in_guest a_new_table_of_operations; }

# The fix that adds variables of each kind. /proc/version shows them, and changes them.
edit_state() {
	above fs/proc/version.c version_proc_show <<-'END'
		#include <linux/once.h>
		#include <linux/random.h>
		#include <linux/slab.h>
		#include <linux/workqueue.h>

		struct visit { struct list_head node; int number; };
		static LIST_HEAD(visits);
		static DEFINE_MUTEX(visits_lock);
		static DEFINE_PER_CPU(int, visits_here);
		static int total = 100;

		static void remind(struct work_struct *work)
		{
			pr_info("reminded of %d\n", total);
			queue_delayed_work(system_long_wq, to_delayed_work(work), HZ);
		}
		static DECLARE_DELAYED_WORK(reminder, remind);

		static noinline u64 get_secret(void)
		{
			static u64 secret;

			get_random_once(&secret, sizeof(secret));
			return secret;
		}
	END
	start_of fs/proc/version.c version_proc_show <<-'END'
		struct visit *visit = kzalloc(sizeof(*visit), GFP_KERNEL);
		u64 secret = get_secret();
		int cpu, sum = 0;

		this_cpu_inc(visits_here);
		for_each_possible_cpu(cpu)
			sum += per_cpu(visits_here, cpu);
		mutex_lock(&visits_lock);
		visit->number = ++total;
		list_add_tail(&visit->node, &visits);
		seq_printf(m, "secret %llx\ncount %d:", secret, sum);
		list_for_each_entry(visit, &visits, node)
			seq_printf(m, " %d", visit->number);
		seq_puts(m, ".\n");
		mutex_unlock(&visits_lock);
		if (!strcmp(current->comm, "remind"))
			queue_delayed_work(system_long_wq, &reminder, HZ);
	END
	above $example.c foo_show <<-'END'
		static int reads;
		static int * const places[] = { &bar, &baz };
	END
	start_of $example.c foo_show <<<'	return sysfs_emit(buf, "%d %d\n", ++reads, *places[foo & 1]);'
}

# build_later NAME OLD NEW: a patch with that fix, and with a later one that edits it.
build_later() {
	edit_state
	edit fs/proc/version.c 's/\Q$A[0]\E/$A[1]/g' "$2" "$3"
	write_diff "$1"
	build 0 "$1"
}

build_state() {
	edit_state
	write_diff state
	build 0 state
	build_later state2 'this_cpu_inc(' 'static int more; seq_printf(m, "more %d\n", ++more); this_cpu_inc('
	build_later relaid 'int number;' 'int flags, number;'
	build_later renamed total grand_total
	build_later rewritten 'reminded of' 'told of'
	build_later reseeded 'sizeof(secret)' 4
}

guest_variables_are_shared() {
	local secret

	load state
	secret=$(grep secret /proc/version)
	load state2
	has /proc/version "more 1"$'\n'"$secret"$'\n''count 2: 101 102.'
	unload state
	has /proc/version 'count 3: 101 102 103.'
	load state
	has /proc/version "$secret"$'\n''count 4: 101 102 103 104.'
	# This load has to remove the retired module first.
	klpctl rehearse state2.ko
	load state2
	has /proc/version "more 1"$'\n'"$secret"$'\n''count 5: 101 102 103 104 105.'
}

case_variables_are_shared() {
	report state 'any(.warnings[]; test("module is resident"))'
	in_guest variables_are_shared
}

# No code kept them up to date in between, so their values cannot be trusted.
guest_variables_start_afresh_after_a_gap() {
	load state
	has /proc/version 'count 1: 101.'
	load tables
	load state2
	has /proc/version 'count 1: 101.'
	unload state2
	load state2
	has /proc/version 'count 1: 101.'
}

case_variables_start_afresh_after_a_gap() { in_guest variables_start_afresh_after_a_gap; }

guest_variables_of_a_module() {
	local dir=/sys/kernel/kobject_example

	load state
	insert samples/kobject/kobject-example
	echo 5 >$dir/bar
	same "$(<$dir/foo)" '1 5'
	load state2
	unload state
	same "$(<$dir/foo)" '2 5'
	# The first patch's table points into the module that is gone.
	rmmod kobject_example
	insert samples/kobject/kset-example
	insert samples/kobject/kobject-example
	echo 6 >$dir/bar
	same "$(<$dir/foo)" '1 6'
}

case_variables_of_a_module() { in_guest variables_of_a_module; }

guest_work_that_runs_after_the_unload() {
	load state
	(printf remind >/proc/self/comm && has /proc/version 'count 1')
	unload state
	dmesg -C
	[[ ! -e /sys/module/state ]]
	has /proc/modules state_resident
	klpctl list >/tmp/list
	lacks /tmp/list state
	until logged 'reminded of 101' >/dev/null; do sleep 0.5; done
}

case_work_that_runs_after_the_unload() { in_guest work_that_runs_after_the_unload; }

guest_a_resident_module_in_force_keeps_its_name() {
	load state
	echo 1 >/sys/module/state/retire && false
	has /sys/kernel/livepatch/state/enabled 1
}

case_a_resident_module_in_force_keeps_its_name() {
	in_guest a_resident_module_in_force_keeps_its_name
}

# refused PATCH TEXT
refused() {
	load "$1" >/tmp/said 2>&1 && false
	has /tmp/said "$2"
	[[ ! -e /sys/module/$1 ]]
}

guest_a_variable_that_may_differ_is_refused() {
	load state
	has /proc/version 'count 1: 101.'
	refused relaid 'struct visit of version.c is defined differently'
	refused renamed 'grand_total of fs/proc/version.c is new, but may be the earlier total'
	refused rewritten 'reminder of fs/proc/version.c is defined differently'
	refused reseeded 'get_secret::___done of fs/proc/version.c is defined differently'
	has /proc/version 'count 2: 101 102.'
	unload state
	load relaid
	has /proc/version 'count 1: 101.'
}

case_a_variable_that_may_differ_is_refused() { in_guest a_variable_that_may_differ_is_refused; }

build_keys() {
	above fs/proc/version.c version_proc_show <<<'static DEFINE_STATIC_KEY_FALSE(seen);'
	start_of fs/proc/version.c version_proc_show <<<'	if (!static_branch_unlikely(&seen)) static_branch_enable(&seen);'
	write_diff key
	build 0 key
	build 0 key2 key.diff
}

guest_a_static_key_is_not_shared() {
	load key
	refused key2 'seen of fs/proc/version.c is used in a way that cannot be shared'
}

case_a_static_key_is_not_shared() { in_guest a_static_key_is_not_shared; }

build_callbacks() {
	above fs/proc/version.c version_proc_show <<-'END'
		#include <klpctl.h>

		static int level;
		static noinline void reset(void) { level = 1; }
		static int set_up(struct klp_object *object) { reset(); return 0; }
		KLP_PRE_PATCH(set_up);
	END
	start_of fs/proc/version.c version_proc_show <<<'	seq_printf(m, "level %d\n", level++);'
	write_diff hooked
	build 0 hooked
	build 0 hooked2 hooked.diff
}

guest_a_variable_that_a_callback_sets_is_not_shared() {
	load hooked
	has /proc/version 'level 1'
	refused hooked2 'level of fs/proc/version.c is used in a way that cannot be shared'
	has /proc/version 'level 2'
}

case_a_variable_that_a_callback_sets_is_not_shared() {
	in_guest a_variable_that_a_callback_sets_is_not_shared
}

# This patch has a variable and a pointer to it, but no function that the kernel may point to.
build_counter() {
	above $example.c foo_show <<<'static char title[] = "baz";'
	start_of $example.c b_show <<<'	if (!strcmp(attr->attr.name, "baz")) attr->attr.name = title;'
	above fs/proc/version.c version_proc_show <<<$'static int views;\nstatic DEFINE_PER_CPU(int, here);'
	start_of fs/proc/version.c version_proc_show <<-'END'
		int cpu, sum = 0;

		this_cpu_inc(here);
		for_each_possible_cpu(cpu)
			sum += per_cpu(here, cpu);
		seq_printf(m, "views %d %d\n", ++views, sum);
	END
	write_diff counter
	build 0 counter
	build 0 counter2 counter.diff
}

guest_variables_stay_after_rmmod() {
	local dir=/sys/kernel/kobject_example

	insert samples/kobject/kobject-example
	echo 5 >$dir/baz
	load counter
	has $dir/baz 5
	has /proc/version 'views 1 1'
	load counter2
	unload counter
	lacks /proc/modules counter_resident
	has /proc/version 'views 2 2'
	unload counter2
	has $dir/baz 5
}

case_variables_stay_after_rmmod() { in_guest variables_stay_after_rmmod; }

build_sleep() {
	start_of kernel/time/hrtimer.c do_nanosleep <<<'	asm volatile("nop");'
	write_diff sleeping
	build 0 sleeping
}

wait_channel() {
	sleep 1000 >/dev/null &
	until [[ $(<"/proc/$!/stat") == *'(sleep) S '* && $(<"/proc/$!/wchan") == *nanosleep* ]]; do
		sleep 0.1
	done
	cat "/proc/$!/wchan"
	kill $!
}

guest_wchan_skips_a_copy_of_a_sched_function() {
	local before

	before=$(wait_channel)
	load sleeping
	same "$(wait_channel)" "$before"
}

case_wchan_skips_a_copy_of_a_sched_function() {
	lists sleeping replaced vmlinux do_nanosleep
	in_guest wchan_skips_a_copy_of_a_sched_function
}

case_the_kernel_stayed_healthy() { in_guest boot; }

prepare() {
	build_tables
	build_state
	build_keys
	build_counter
	build_sleep
	build_callbacks
	boot_guest
}

run_cases
