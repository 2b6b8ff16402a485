/* SPDX-License-Identifier: GPL-2.0 */
/* Recognise the statements that acquire or release something, such as a get or an unlock. */
#ifndef KLPCTL_STATE_OPERATIONS_H
#define KLPCTL_STATE_OPERATIONS_H

#include "debug/gimple.h"

/* The first three can be told apart by their functions' names, and the rest only by their place. */
enum resource {
	RESOURCE_REFERENCE,
	RESOURCE_LOCK,
	RESOURCE_REGISTRATION,
	RESOURCE_MEMORY,
	RESOURCE_LIST_ENTRY,
	RESOURCE_SETUP,		/* a lock, timer or the like. Any other use of it is the release. */
};

struct operation {
	enum resource resource;
	bool releases;
	char *callee;
	char *place;	/* the member or variable that it works on, such as ".kref"; or NULL */
	char *object;	/* the variable that its first argument starts from */
};

/* Returns false if @statement, which is in @source, is no such operation. */
bool operation_of(const struct gimple *source, const struct statement *statement,
		  struct operation *operation);
void operation_free(struct operation *operation);
/* True if two operations may work on the same thing. */
bool may_be_same_resource(const struct operation *a, const struct operation *b);

#endif
