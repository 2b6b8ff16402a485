/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The body of every function in the graph. It has a real call and a real tail
 * call for each possible edge, and the script picks among them, so that one
 * build serves all graphs. The includer defines df_version first.
 */
#ifndef DF_BODY_H
#define DF_BODY_H

#include "actor.h"

static df_opaque void df_helper(struct df_actor *actor);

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
		return df_each(actor, df_helper);
	}
}

static df_opaque df_fn *df_pointer(char callee)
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
	df_note(actor, df_version);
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

static df_opaque void df_helper(struct df_actor *actor)
{
	df_body(actor);
}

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
