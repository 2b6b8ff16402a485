/* SPDX-License-Identifier: GPL-2.0 */
/* For which object each part of a patch runs. */
#ifndef KLPCTL_AUTHOR_CALLGRAPH_H
#define KLPCTL_AUTHOR_CALLGRAPH_H

#include "author/link.h"
#include "elf/refs.h"

/* Where the kernel comes into the patch: a replacement, a callback, or its init or exit. */
struct entry {
	const char *object;		/* NULL for init and exit */
	const struct table_func *func;	/* NULL unless it is a replacement */
	const Elf64_Sym *code;
};

struct callgraph {
	const struct image *patch;
	struct refs refs;
	struct ref *uses;	/* from the number of a symbol to that of its user, sorted */
	size_t nuses;
	struct entry *entries;	/* none if the tables are made at run time */
	size_t nentries;
};

/* Some of a reach's entries. */
struct entries {
	const struct entry **v;
	size_t n;
};

void callgraph_build(struct callgraph *graph, const struct link *link);
void callgraph_free(struct callgraph *graph);

/* The entries that lead to the symbol numbered @index, by calls and by pointers. */
struct entries entries_reaching(const struct callgraph *graph, size_t index);
void entries_free(struct entries *entries);

#endif
