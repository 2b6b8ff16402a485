/* SPDX-License-Identifier: GPL-2.0 */
/* A whole patch, whose parameters say what it replaces. It is compiled in two ways. */

#include <linux/livepatch.h>
#include <linux/module.h>

static unsigned int df_version, df_mask;
module_param_named(version, df_version, uint, 0);
module_param_named(mask, df_mask, uint, 0);

#include "graph.h"
#include "plugin.h"

static const struct klp_func df_all_funcs[DF_NODES] = {
	{ .old_name = "df_node0", .new_func = df_new0 },
	{ .old_name = "df_node1", .new_func = df_new1 },
	{ .old_name = "df_node2", .new_func = df_new2 },
	{ .old_name = "df_node3", .new_func = df_new3 },
	{ .old_name = "df_node4", .new_func = df_new4 },
	{ .old_name = "df_node5", .new_func = df_new5 },
};

/* Once klpctl has linked a patch, its init function cannot call the target. */
static int df_pre_patch(struct klp_object *obj)
{
	return df_register(df_version, df_thread, df_work);
}

/* Optional, since a patch with an unpatch callback takes another path through the core. */
static bool df_has_callback, df_plugin_unpatched;
module_param_named(callback, df_has_callback, bool, 0);

static int df_plugin_pre_patch(struct klp_object *obj)
{
	WRITE_ONCE(df_plugin_unpatched, false);
	return 0;
}

static void df_plugin_post_unpatch(struct klp_object *obj)
{
	WRITE_ONCE(df_plugin_unpatched, true);
}

/* Compare a relocated address and do not call it, so that a cleared one causes no crash. */
static df_noipa bool df_is_relocated(struct df_reader *reader)
{
#ifdef DF_RELOCATED
	return reader->hook == df_plugin_hook;
#else
	return true;
#endif
}

static df_noipa void df_new_plugin_hook(struct df_reader *reader)
{
	reader->version = df_version;
	while (df_reader_stays()) {
		if (!df_is_relocated(reader))
			reader->relocations_cleared = true;
		if (READ_ONCE(df_plugin_unpatched))
			reader->unpatched = true;
	}
}

static struct klp_func df_plugin_funcs[] = {
	{ .old_name = "df_plugin_hook", .new_func = df_new_plugin_hook },
	{ }
};

static struct klp_func df_funcs[DF_NODES + 1];
static struct klp_object df_objs[] = {
	{ .name = "df_target", .funcs = df_funcs, .callbacks.pre_patch = df_pre_patch },
	{ .name = "df_plugin", .funcs = df_plugin_funcs },
	{ }
};

static struct klp_patch df_patch = { .mod = THIS_MODULE, .objs = df_objs };
module_param_named(replace, df_patch.replace, bool, 0);

static int __init df_patch_init(void)
{
	struct klp_func *func = df_funcs;

	for (int i = 0; i < DF_NODES; i++) {
		if (df_mask & BIT(i))
			*func++ = df_all_funcs[i];
	}
	if (df_has_callback) {
		df_objs[1].callbacks.pre_patch = df_plugin_pre_patch;
		df_objs[1].callbacks.post_unpatch = df_plugin_post_unpatch;
	}
	return klp_enable_patch(&df_patch);
}
module_init(df_patch_init);

/* The patch does not stop its threads, so that the test sees whether the core protects them. */
static void __exit df_patch_exit(void)
{
}
module_exit(df_patch_exit);

MODULE_DESCRIPTION("A patch of the differential test");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
