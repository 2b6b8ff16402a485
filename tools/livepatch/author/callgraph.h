/* SPDX-License-Identifier: GPL-2.0 */
/* A patch's call graph, used to find out for which object each piece of its code runs. */
#ifndef KLPCTL_AUTHOR_CALLGRAPH_H
#define KLPCTL_AUTHOR_CALLGRAPH_H

#include "author/link.h"
#include "elf/refs.h"

/* A point where the kernel enters the patch: a replacement, a callback, or init or exit. */
struct entry {
	const char *object;		/* NULL for init and exit */
	const struct table_func *func;	/* NULL unless this is a replacement */
	const Elf64_Sym *code;
};

struct callgraph {
	const struct image *patch;
	struct refs refs;
	struct ref *uses;	/* edges from a symbol's index to its user's index, sorted */
	size_t nuses;
	struct entry *entries;	/* empty if the tables are built at run time */
	size_t nentries;
};

/* A subset of the entries of a call graph. */
struct entries {
	const struct entry **v;
	size_t n;
};

void callgraph_build(struct callgraph *graph, const struct link *link);
void callgraph_free(struct callgraph *graph);

/* Return the entries from which symbol @index can be reached, through calls or pointers. */
struct entries entries_reaching(const struct callgraph *graph, size_t index);
void entries_free(struct entries *entries);

#endif
