/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One version of the call graph: the originals with DF_ORIGINAL, else a patch's
 * replacements. The includer defines df_version first.
 *
 * All functions have the same body. It has a real call and a real tail call for each
 * possible edge, and the script picks among them, so that one build serves all graphs.
 */
#ifndef DF_GRAPH_H
#define DF_GRAPH_H

#include <linux/export.h>

#include "actor.h"

#define DF_NODES	6

/* Each function must be called and have a frame just as it is written. */
#define df_noipa __attribute__((__noipa__))

typedef void df_fn(struct df_actor *actor);

struct df_callbacks {
	df_fn *visit;
};

void df_node0(struct df_actor *actor);
void df_node1(struct df_actor *actor);
void df_node2(struct df_actor *actor);
void df_node3(struct df_actor *actor);
void df_node4(struct df_actor *actor);
void df_node5(struct df_actor *actor);
void df_library(struct df_actor *actor);
void df_each(struct df_actor *actor, const struct df_callbacks *callbacks);
static df_noipa void df_helper(struct df_actor *actor);

static const struct df_callbacks df_callbacks = { .visit = df_helper };

static __always_inline void df_direct(struct df_actor *actor, char callee)
{
	switch (callee) {
	case '0':
		return df_node0(actor);
	case '1':
		return df_node1(actor);
	case '2':
		return df_node2(actor);
	case '3':
		return df_node3(actor);
	case '4':
		return df_node4(actor);
	case '5':
		return df_node5(actor);
	case 'h':
		return df_helper(actor);
	case 'l':
		return df_library(actor);
	case 'e':
		return df_each(actor, &df_callbacks);
	}
}

static df_noipa df_fn *df_pointer(char callee)
{
	static df_fn *const nodes[DF_NODES] = {
		df_node0, df_node1, df_node2, df_node3, df_node4, df_node5,
	};

	if (callee >= '0' && callee < '0' + DF_NODES)
		return nodes[callee - '0'];
	return callee == 'h' ? df_helper : df_library;
}

static __always_inline void df_body(struct df_actor *actor)
{
	df_record(actor, df_version);
	for (;;) {
		char step = df_next(actor);

		switch (step) {
		case 'C':
			df_direct(actor, df_next(actor));
			break;
		case 'I':
			df_pointer(df_next(actor))(actor);
			break;
		case 'J':
			return df_direct(actor, df_next(actor));
		case 'K':
			return df_pointer(df_next(actor))(actor);
		case '.':
			return;
		default:
			df_pause(actor, step);
		}
	}
}

static df_noipa void df_helper(struct df_actor *actor)
{
	df_body(actor);
}

#define DF_DEFINE(name) df_noipa void name(struct df_actor *actor) { df_body(actor); }

#ifdef DF_ORIGINAL
DF_DEFINE(df_node0)
EXPORT_SYMBOL_GPL(df_node0);
DF_DEFINE(df_node1)
EXPORT_SYMBOL_GPL(df_node1);
DF_DEFINE(df_node2)
EXPORT_SYMBOL_GPL(df_node2);
DF_DEFINE(df_node3)
EXPORT_SYMBOL_GPL(df_node3);
DF_DEFINE(df_node4)
EXPORT_SYMBOL_GPL(df_node4);
DF_DEFINE(df_node5)
EXPORT_SYMBOL_GPL(df_node5);
DF_DEFINE(df_library)
EXPORT_SYMBOL_GPL(df_library);

/* An iterator. While it is parked, nothing on its stack shows which module it will call. */
df_noipa void df_each(struct df_actor *actor, const struct df_callbacks *callbacks)
{
	df_record(actor, df_version);
	df_library(actor);
	callbacks->visit(actor);
	barrier();
}
EXPORT_SYMBOL_GPL(df_each);
#else
static DF_DEFINE(df_new0)
static DF_DEFINE(df_new1)
static DF_DEFINE(df_new2)
static DF_DEFINE(df_new3)
static DF_DEFINE(df_new4)
static DF_DEFINE(df_new5)
#endif

static int df_thread(void *actor)
{
	df_helper(actor);
	return 0;
}

static void df_work(struct work_struct *work)
{
	df_helper(container_of(work, struct df_actor, work));
	/* Keep this frame, as a thread does. */
	barrier();
}

#endif
