// SPDX-License-Identifier: GPL-2.0
/* The original functions of the graph, and two that no patch replaces. */

#include <linux/module.h>

static const unsigned int df_version;

#include "graph.h"

df_opaque void df_node0(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node0);

df_opaque void df_node1(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node1);

df_opaque void df_node2(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node2);

df_opaque void df_node3(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node3);

df_opaque void df_node4(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node4);

df_opaque void df_node5(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_node5);

df_opaque void df_library(struct df_actor *actor)
{
	df_body(actor);
}
EXPORT_SYMBOL_GPL(df_library);

/* An iterator: it may sleep with a pointer into its caller's module, and then calls that. */
df_opaque void df_each(struct df_actor *actor, df_fn *callback)
{
	df_note(actor, df_version);
	/* The pointer waits on the stack, whatever registers the compiler has to spare. */
	barrier_data(&callback);
	df_library(actor);
	callback(actor);
	barrier();
}
EXPORT_SYMBOL_GPL(df_each);

static int __init df_target_init(void)
{
	return df_register(df_version, df_thread, df_work);
}
module_init(df_target_init);

MODULE_DESCRIPTION("The call graph of the differential test");
MODULE_LICENSE("GPL");
