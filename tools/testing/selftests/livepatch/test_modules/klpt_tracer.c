// SPDX-License-Identifier: GPL-2.0
/*
 * Inspects, calls and probes one function from inside the kernel. That is a klpt_func_t, or
 * with show=1 a seq_file's show function. The files are in debugfs, under the module's name:
 *
 * site          the instruction at its entry: "nop", "call SYMBOL" or "jmp SYMBOL"
 * hammer        1 starts a thread on each CPU that calls it without pause; 0 stops them
 * old_calls     how many calls made by this module have run the old code
 * rounds        the least number of calls that any of those threads has made
 * post_handler  1 puts a kprobe with a post_handler on it; 0 removes that
 * post_hits     how often that handler has run
 * divert        1 puts a kprobe on a show function that sends its calls elsewhere
 * nested        calls it from ftrace callbacks, as deep as those will nest; shows the depth
 */
#include <linux/debugfs.h>
#include <linux/ftrace.h>
#include <linux/kprobes.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "klpt.h"
#include "klpt_arch.h"

#define MAX_DEPTH 8

static unsigned long address;
module_param(address, ulong, 0);
MODULE_PARM_DESC(address, "Where the function is");

static bool show;
module_param(show, bool, 0);
MODULE_PARM_DESC(show, "It is a seq_file's show function");

static DEFINE_MUTEX(lock);
static DEFINE_PER_CPU(struct task_struct *, hammers);
static DEFINE_PER_CPU(unsigned long, rounds);
static atomic_t old_calls, post_hits;
static struct kprobe probe;
static struct task_struct *nesting_task;
static int depth, deepest;
static struct dentry *dir;

static void call_function(void)
{
	struct klpt_call call = {};

	if (show) {
		struct seq_file m = { .buf = call.who, .size = sizeof(call.who) };

		((int (*)(struct seq_file *, void *))address)(&m, NULL);
	} else {
		((klpt_func_t *)address)(&call);
	}
	if (!str_has_prefix(call.who, "klpt_patch"))
		atomic_inc(&old_calls);
}

static unsigned long site(void)
{
	return (unsigned long)klpt_past_site((void *)address) - MCOUNT_INSN_SIZE;
}

#ifdef CONFIG_ARM64
static int site_show(struct seq_file *m, void *unused)
{
	const __le32 *ip = (const __le32 *)site();
	u32 insn = le32_to_cpup(ip);

	if (aarch64_insn_is_b(insn) || aarch64_insn_is_bl(insn))
		seq_printf(m, "%s %pS\n", aarch64_insn_is_bl(insn) ? "call" : "jmp",
			   ip + sign_extend32(insn, 25));
	else if (insn == aarch64_insn_gen_nop())
		seq_puts(m, "nop\n");
	else
		seq_printf(m, "%08x\n", insn);
	return 0;
}
#else
static int site_show(struct seq_file *m, void *unused)
{
	struct { u8 opcode; s32 offset; } __packed insn;
	unsigned long ip = site();

	if (!IS_ENABLED(CONFIG_X86) || copy_from_kernel_nofault(&insn, (void *)ip, sizeof(insn)))
		return -EOPNOTSUPP;
	if (insn.opcode == 0xe8 || insn.opcode == 0xe9)
		seq_printf(m, "%s %pS\n", insn.opcode == 0xe8 ? "call" : "jmp",
			   (void *)(ip + sizeof(insn) + insn.offset));
	else if (!memcmp(&insn, "\x0f\x1f\x44\x00\x00", sizeof(insn)))
		seq_puts(m, "nop\n");
	else
		seq_printf(m, "%5ph\n", &insn);
	return 0;
}
#endif
DEFINE_SHOW_ATTRIBUTE(site);

static int hammer(void *unused)
{
	/* Run at the lowest priority, so that the test script is not starved. */
	set_user_nice(current, MAX_NICE);
	while (!kthread_should_stop()) {
		call_function();
		this_cpu_inc(rounds);
		/* Report a quiescent state, since a tracer waits for Tasks RCU when it detaches. */
		cond_resched_tasks_rcu_qs();
	}
	return 0;
}

static int hammer_set(void *unused, u64 on)
{
	int cpu;

	guard(mutex)(&lock);
	for_each_possible_cpu(cpu) {
		struct task_struct *task = per_cpu(hammers, cpu);

		if (task)
			kthread_stop(task);
		per_cpu(hammers, cpu) = NULL;
		if (!on || !cpu_online(cpu))
			continue;
		task = kthread_run_on_cpu(hammer, NULL, cpu, "klpt_hammer/%u");
		if (IS_ERR(task))
			return PTR_ERR(task);
		per_cpu(hammers, cpu) = task;
	}
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(hammer_fops, NULL, hammer_set, "%llu\n");

static int rounds_get(void *unused, u64 *value)
{
	unsigned long least = ULONG_MAX;
	int cpu;

	for_each_online_cpu(cpu)
		least = min(least, READ_ONCE(per_cpu(rounds, cpu)));
	*value = least;
	return 0;
}
DEFINE_DEBUGFS_ATTRIBUTE(rounds_fops, rounds_get, NULL, "%llu\n");

static void post_handler(struct kprobe *p, struct pt_regs *regs, unsigned long flags)
{
	atomic_inc(&post_hits);
}

static int set_probe(bool on, struct kprobe new)
{
	int err;

	guard(mutex)(&lock);
	if (probe.addr)
		unregister_kprobe(&probe);
	probe = new;
	if (!on)
		return 0;
	/* On powerpc, only a probe on the site itself goes through ftrace. */
	probe.addr = (void *)(IS_ENABLED(CONFIG_PPC) ? site() : address);
	err = register_kprobe(&probe);
	if (err)
		probe.addr = NULL;
	return err;
}

static int post_handler_set(void *unused, u64 on)
{
	return set_probe(on, (struct kprobe){ .post_handler = post_handler });
}
DEFINE_DEBUGFS_ATTRIBUTE(post_handler_fops, NULL, post_handler_set, "%llu\n");

static int diverted_show(struct seq_file *m, void *unused)
{
	seq_puts(m, "kprobe\n");
	return 0;
}

static int divert(struct kprobe *p, struct pt_regs *regs)
{
	instruction_pointer_set(regs, (unsigned long)diverted_show);
	return 1;
}

static int divert_set(void *unused, u64 on)
{
	return set_probe(on, (struct kprobe){ .pre_handler = divert });
}
DEFINE_DEBUGFS_ATTRIBUTE(divert_fops, NULL, divert_set, "%llu\n");

static void nest(unsigned long ip, unsigned long parent_ip, struct ftrace_ops *ops,
		 struct ftrace_regs *fregs)
{
	if (current != nesting_task || !in_task() || depth == MAX_DEPTH)
		return;
	depth++;
	deepest = max(deepest, depth);
	call_function();
	depth--;
}

static int nested_show(struct seq_file *m, void *unused)
{
	struct ftrace_ops *ops __free(kfree) = kzalloc(sizeof(*ops), GFP_KERNEL);
	int err;

	if (!ops)
		return -ENOMEM;
	guard(mutex)(&lock);
	ops->func = nest;
	nesting_task = current;
	deepest = 0;
	err = ftrace_set_filter_ip(ops, site(), 0, 1) ?: register_ftrace_function(ops);
	if (!err) {
		call_function();
		unregister_ftrace_function(ops);
		seq_printf(m, "%d\n", deepest);
	}
	ftrace_free_filter(ops);
	return err;
}
DEFINE_SHOW_ATTRIBUTE(nested);

static int __init klpt_tracer_init(void)
{
	if (!address)
		return -EINVAL;
	dir = debugfs_create_dir(KBUILD_MODNAME, NULL);
	debugfs_create_file("site", 0400, dir, NULL, &site_fops);
	debugfs_create_file("hammer", 0200, dir, NULL, &hammer_fops);
	debugfs_create_atomic_t("old_calls", 0600, dir, &old_calls);
	debugfs_create_file("rounds", 0400, dir, NULL, &rounds_fops);
	debugfs_create_file("post_handler", 0200, dir, NULL, &post_handler_fops);
	debugfs_create_atomic_t("post_hits", 0600, dir, &post_hits);
	debugfs_create_file("divert", 0200, dir, NULL, &divert_fops);
	debugfs_create_file("nested", 0400, dir, NULL, &nested_fops);
	return 0;
}
module_init(klpt_tracer_init);

static void __exit klpt_tracer_exit(void)
{
	debugfs_remove(dir);
	hammer_set(NULL, 0);
	post_handler_set(NULL, 0);
}
module_exit(klpt_tracer_exit);

MODULE_DESCRIPTION("Livepatch selftest: watch a patched function from the kernel");
MODULE_LICENSE("GPL");
