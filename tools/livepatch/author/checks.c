// SPDX-License-Identifier: GPL-2.0
/* Run every check, even after one has failed, so that one run reports all mistakes. */
#include "author/absent_module.h"
#include "author/alternative.h"
#include "author/callgraph.h"
#include "author/checks.h"
#include "author/pointer.h"
#include "author/replaced.h"
#include "author/same_name.h"
#include "base/macros.h"

int link_check(struct link *link)
{
	AUTO(callgraph_free) struct callgraph graph = {};
	int status = check_replaced(link);

	callgraph_build(&graph, link);
	check_absent_modules(link, &graph);
	check_same_names(link, &graph);
	check_pointers(link, &graph.refs);
	return check_alternatives(link, &graph.refs) ?: status;
}
