// SPDX-License-Identifier: GPL-2.0
/*
 * A patch with static tables that uses every member and iterator of <linux/livepatch.h>. Its
 * parameter "members" shows the values that a patch's code reads from them.
 */
#include <linux/livepatch.h>
#include <linux/seq_buf.h>
#include <linux/seq_file.h>

#include "klpt.h"

static_assert(KLP_TRANSITION_IDLE == -1);
static_assert(KLP_TRANSITION_UNPATCHED == 0);
static_assert(KLP_TRANSITION_PATCHED == 1);

static KLPT_PATCHABLE void klpt_new(struct klpt_call *call)
{
	klpt_body(call, KBUILD_MODNAME);
}

static KLPT_PATCHABLE int klpt_new_show(struct seq_file *m, void *unused)
{
	seq_puts(m, KBUILD_MODNAME "\n");
	return 0;
}

static int pre_patch(struct klp_object *obj)
{
	return 0;
}

static void no_op(struct klp_object *obj)
{
}

static struct klp_func vmlinux_funcs[] = {
	{ .old_name = "cmdline_proc_show", .new_func = klpt_new_show },
	{ }
};

static struct klp_func target_funcs[] = {
	{ .old_name = "klpt_one", .new_func = klpt_new },
	{ .old_name = "klpt_two", .new_func = klpt_new, .old_sympos = 1 },
	{ }
};

static struct klp_object objs[] = {
	{ .funcs = vmlinux_funcs },
	{
		.name = "klpt_target",
		.funcs = target_funcs,
		.callbacks = {
			.pre_patch = pre_patch,
			.post_patch = no_op,
			.pre_unpatch = no_op,
			.post_unpatch = no_op,
		},
	},
	{ }
};

static struct klp_state states[] = {
	{ .id = 7, .version = 1, .data = objs },
	{ }
};

static struct klp_patch members_patch = {
	.mod = THIS_MODULE,
	.objs = objs,
	.states = states,
	.replace = false,
};

/* True if @size is the size of the function at @address, less the padding that kallsyms counts. */
static bool is_size_of(unsigned long size, void *address)
{
	char text[128], *slash;
	unsigned long real;

	snprintf(text, sizeof(text), "%pS", address);
	slash = strchr(text, '/');
	return slash && sscanf(slash, "/%lx ", &real) == 1 && size && size <= real &&
	       real - size < 2 * max(CONFIG_FUNCTION_ALIGNMENT, 16);
}

static void show_func(struct seq_buf *out, struct klp_func *func)
{
	seq_buf_printf(out, "func %s,%lu nop=%d patched=%d transition=%d", func->old_name,
		       func->old_sympos, func->nop, func->patched, func->transition);
	if (func->old_func)
		seq_buf_printf(out, " at=%ps sizes=%d", func->old_func,
			       is_size_of(func->old_size, func->old_func) &&
			       is_size_of(func->new_size, func->new_func));
	seq_buf_putc(out, '\n');
}

static void show_iterators(struct seq_buf *out, struct klp_patch *patch)
{
	struct klp_object *obj, *next_obj;
	struct klp_func *func, *next_func;

	seq_buf_puts(out, "static:");
	klp_for_each_object_static(patch, obj) {
		klp_for_each_func_static(obj, func)
			seq_buf_printf(out, " %s", func->old_name);
	}
	seq_buf_puts(out, "\nsafe:");
	klp_for_each_object_safe(patch, obj, next_obj) {
		klp_for_each_func_safe(obj, func, next_func)
			seq_buf_printf(out, " %s", func->old_name);
	}
	seq_buf_putc(out, '\n');
}

static int show_members(char *buffer, const struct kernel_param *kp)
{
	struct klp_patch *patch = &members_patch;
	struct klp_object *obj;
	struct klp_func *func;
	struct seq_buf out = { .buffer = buffer, .size = PAGE_SIZE };

	seq_buf_printf(&out, "patch enabled=%d forced=%d state=%d reliable=%d pending=%d\n",
		       patch->enabled, patch->forced, klp_get_state(patch, 7) == states,
		       klp_have_reliable_stack(), klp_patch_pending(current));
	klp_for_each_object(patch, obj) {
		seq_buf_printf(&out, "object %s mod=%s dynamic=%d patched=%d owed=%d\n",
			       obj->name ?: "vmlinux", obj->mod ? obj->mod->name : "none",
			       obj->dynamic, obj->patched, obj->callbacks.post_unpatch_enabled);
		klp_for_each_func(obj, func)
			show_func(&out, func);
	}
	show_iterators(&out, patch);
	return seq_buf_used(&out);
}
module_param_call(members, NULL, show_members, NULL, 0400);

static int __init klpt_members_init(void)
{
	return klp_enable_patch(&members_patch);
}
module_init(klpt_members_init);

static void __exit klpt_members_exit(void)
{
}
module_exit(klpt_members_exit);

MODULE_DESCRIPTION("Livepatch selftest: the members and iterators of the header");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
