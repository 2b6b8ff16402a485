// SPDX-License-Identifier: GPL-2.0
/*
 * A module with tables and defaults for klpctl build to change. Reading /proc/subject shows them.
 */
#include <linux/delay.h>
#include <linux/jump_label.h>
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>

#include "subject.h"

struct greeter_ops {
	const char *(*greet)(void);
	int (*untraced)(void);
	void (*optional)(void);
	short level;
	short buffer_size;
};

static int limit = 10, width = 4, hold;
module_param(limit, int, 0644);
module_param(width, int, 0644);
module_param(hold, int, 0644);

static DEFINE_STATIC_KEY_FALSE(feature);
static DEFINE_STATIC_KEY_TRUE(usual);

static int set_feature(const char *text, const struct kernel_param *param)
{
	if (*text == '1') {
		static_branch_enable(&feature);
		static_branch_disable(&usual);
	} else {
		static_branch_disable(&feature);
		static_branch_enable(&usual);
	}
	return 0;
}
module_param_call(feature, set_feature, NULL, NULL, 0200);

static const char *say_hello(void)
{
	return "hello";
}

static notrace int untraced(void)
{
	return 1;
}

static const struct greeter_ops greeter = {
	.greet = say_hello,
	.untraced = untraced,
	.level = 1,
	.buffer_size = 16,
};

static const struct greeter_ops *in_use;
static int first_width, origin;

static noinline void wait_while_held(void)
{
	while (READ_ONCE(hold))
		msleep(50);
}

static int show(struct seq_file *m, void *v)
{
	wait_while_held();
	seq_printf(m, "%s %d, level %d, limit %d, ", in_use->greet(), in_use->untraced(),
		   in_use->level, limit);
	seq_printf(m, "origin %d%s%s", origin, static_branch_unlikely(&feature) ? ", feature" : "",
		   static_branch_likely(&usual) ? "" : ", unusual");
	if (m->private)
		show_library(m);
	return 0;
}

static noinline int __init find_origin(void)
{
	return set_up_library() + 1;
}

static int __init subject_init(void)
{
	WRITE_ONCE(in_use, &greeter);
	WRITE_ONCE(first_width, width * 2);
	origin = find_origin();
	return proc_create_single("subject", 0444, NULL, show) ? 0 : -ENOMEM;
}
module_init(subject_init);

static void __exit subject_exit(void)
{
	remove_proc_entry("subject", NULL);
}
module_exit(subject_exit);

MODULE_ALIAS("subject-alias");
MODULE_DESCRIPTION("Data for klpctl build to patch");
MODULE_LICENSE("GPL");
