/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A patch that makes the file of FUNCTION read as its own name and its "word".
 * OBJECT, CUMULATIVE and WORD are optional.
 */
#include <linux/livepatch.h>
#include <linux/module.h>
#include <linux/seq_file.h>

#ifndef OBJECT
#define OBJECT NULL
#endif
#ifndef CUMULATIVE
#define CUMULATIVE false
#endif
#ifndef WORD
#define WORD word
#endif

static char *word = "plain";
module_param(word, charp, 0444);

static char *bug = "";
module_param(bug, charp, 0444);
MODULE_PARM_DESC(bug, "Where to oops: init, callback or call");

/* It stays NULL, which the compiler must not know. */
static int *nowhere __used;

static void oops_if(const char *place)
{
	if (!strcmp(bug, place))
		*READ_ONCE(nowhere) = 1;
}

static int fixed_show(struct seq_file *m, void *unused)
{
	oops_if("call");
	seq_printf(m, KBUILD_MODNAME " %s\n", WORD);
	return 0;
}

static int pre_patch(struct klp_object *obj)
{
	oops_if("callback");
	return 0;
}

static struct klp_func funcs[] = { { .old_name = FUNCTION, .new_func = fixed_show }, { } };

static struct klp_object objs[] = {
	{ .name = OBJECT, .funcs = funcs, .callbacks.pre_patch = pre_patch },
	{ }
};

static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objs, .replace = CUMULATIVE };

static int __init fix_init(void)
{
	oops_if("init");
	return klp_enable_patch(&patch);
}
module_init(fix_init);

static void __exit fix_exit(void)
{
}
module_exit(fix_exit);

MODULE_DESCRIPTION("A patch for the tests that reboot");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
