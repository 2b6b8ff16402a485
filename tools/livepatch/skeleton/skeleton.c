// SPDX-License-Identifier: GPL-2.0
/*
 * The fixed part of every patch that "klpctl build" makes. Kbuild compiles it as a module for the
 * target kernel. The builder then adds the copied code, and the tables that skeleton.h declares.
 *
 * Its own variables are __read_mostly, to stay out of .data, where those tables go. On arm64, code
 * that reaches a variable through that section's anchor might, for all klpctl knows, change them.
 */
#include <linux/livepatch.h>
#include <linux/module.h>
#include <linux/string.h>
#include <linux/uaccess.h>
#include <asm/alternative.h>

#include "poke.h"
#include "resident.h"
#include "skeleton.h"
#include "stores.h"
#include "variables.h"
#include "wchan.h"

static bool is_for(const struct klpctl_hooks *hooks, const struct klp_object *obj)
{
	return !strcmp(hooks->object, name_of(obj));
}

static const struct klpctl_hooks *hooks_end(void)
{
	const struct klpctl_hooks *hooks = klpctl_hooks;

	while (hooks->object)
		hooks++;
	return hooks;
}

static void undo_before(const struct klpctl_hooks *hooks, struct klp_object *obj)
{
	while (hooks-- > klpctl_hooks) {
		if (is_for(hooks, obj) && hooks->post_unpatch)
			hooks->post_unpatch(obj);
	}
}

/* The core calls no post-unpatch callback if this fails, so undo the files that succeeded. */
int klpctl_pre_patch(struct klp_object *obj)
{
	int err = share_variables(obj);

	prepare_stores(obj);
	for (const struct klpctl_hooks *hooks = klpctl_hooks; hooks->object && !err; hooks++) {
		err = is_for(hooks, obj) && hooks->pre_patch ? hooks->pre_patch(obj) : 0;
		if (err)
			undo_before(hooks, obj);
	}
	return err;
}

void klpctl_post_patch(struct klp_object *obj)
{
	activate_stores(obj);
	for (const struct klpctl_hooks *hooks = klpctl_hooks; hooks->object; hooks++) {
		if (is_for(hooks, obj) && hooks->post_patch)
			hooks->post_patch(obj);
	}
}

void klpctl_pre_unpatch(struct klp_object *obj)
{
	for (const struct klpctl_hooks *hooks = hooks_end(); hooks-- > klpctl_hooks;) {
		if (is_for(hooks, obj) && hooks->pre_unpatch)
			hooks->pre_unpatch(obj);
	}
	remove_stores(name_of(obj));
}

void klpctl_post_unpatch(struct klp_object *obj)
{
	undo_before(hooks_end(), obj);
}

/* Take these functions' addresses here. Otherwise, under IBT, objtool would seal their endbr. */
static const void * const klpctl_replacements[] __used = { klpctl_in_sched_functions };
static const struct klp_callbacks klpctl_callbacks __used = {
	.pre_patch = klpctl_pre_patch,
	.post_patch = klpctl_post_patch,
	.pre_unpatch = klpctl_pre_unpatch,
	.post_unpatch = klpctl_post_unpatch,
};

/* The builder reads this from the compiled module. It must match its struct layout. */
static const u64 klpctl_layout[] __used = {
	sizeof(struct klp_patch),
	sizeof(struct klp_object),
	sizeof(struct klp_func),
	offsetof(struct klp_patch, objs),
	offsetof(struct klp_patch, replace),
	offsetof(struct klp_object, funcs),
	offsetof(struct klp_object, callbacks),
	offsetof(struct klp_func, new_func),
	offsetof(struct klp_func, old_sympos),
#ifdef CONFIG_GENERIC_BUG
	sizeof(struct bug_entry),
#else
	0,
#endif
	sizeof(struct exception_table_entry),
	sizeof(struct alt_instr),
#ifdef CONFIG_JUMP_LABEL
	sizeof(struct jump_entry),
#else
	0,
#endif
#ifdef CONFIG_UNWINDER_ORC
	sizeof(struct orc_entry),
#else
	0,
#endif
};

/* The copied code embeds the layouts of one vmlinux, and stock checks no build ID. */
static bool __init is_our_kernel(void)
{
	size_t len = klpctl_build_id[0];

	for (const u8 *at = kernel_notes; at + len <= kernel_notes_end; at++) {
		if (!memcmp(at, klpctl_build_id + 1, len))
			return true;
	}
	return false;
}

/*
 * Make sure of a post-patch callback, in which to undo the stores of the patches that this one
 * replaces. Only vmlinux is certain to get one. Most patches never need it, so it is added here.
 */
static void __init add_post_patch(void)
{
	static struct klp_func no_funcs[1];
	struct klp_object *obj = klpctl_summary.objects_end - klpctl_summary.nr_objects - 1;

	while (obj->name)
		obj++;
	obj->funcs = obj->funcs ?: no_funcs;
	obj->callbacks.post_patch = klpctl_post_patch;
}

static int __init klpctl_init(void)
{
	int err;

	if (!is_our_kernel()) {
		patch_log(pr_err, "made for another build of this kernel\n");
		return -ENOEXEC;
	}
	/* The kernel writes runtime constants only into its own code, at boot. */
	for (const struct klpctl_constant *c = klpctl_constants; c->where; c++) {
		err = write_constant(c);
		if (err)
			return err;
	}
	err = join_peers();
	if (!err && klpctl_summary.cumulative && has_peer_with_stores())
		add_post_patch();
	err = err ?: enable_and_stay();
	if (err)
		leave_peers();
	return err;
}

static void __exit klpctl_exit(void)
{
	/* A patch that is not from this builder may have replaced this one, and left its stores. */
	remove_stores(NULL);
	leave_peers();
	leave_data();
}

module_init(klpctl_init);
module_exit(klpctl_exit);
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
