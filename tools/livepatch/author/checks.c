// SPDX-License-Identifier: GPL-2.0
/* Run each check, whatever the others find. */
#include "author/absent_module.h"
#include "author/alternative.h"
#include "author/callgraph.h"
#include "author/checks.h"
#include "author/pointer.h"
#include "author/replaced.h"
#include "author/same_name.h"
#include "base/macros.h"

int link_vet(struct link *link)
{
	AUTO(reach_end) struct reach reach = {};
	int status = check_replaced(link);

	reach_begin(&reach, link);
	check_absent_modules(link, &reach);
	check_namesakes(link, &reach);
	check_pointers(link, &reach.refs);
	return check_alternatives(link, &reach.refs) ?: status;
}
