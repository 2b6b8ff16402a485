/* SPDX-License-Identifier: GPL-2.0 */
/* The symbols of the running kernel and of its modules, as /proc/kallsyms has them. */
#ifndef KLPCTL_RUNNING_SYMBOLS_H
#define KLPCTL_RUNNING_SYMBOLS_H

#include <stdbool.h>
#include <stddef.h>

struct ksym {
	const char *object, *name;
	unsigned long addr;		/* 0 if the kernel hides addresses */
	unsigned long size;		/* see ksym_size() */
	char type;			/* as nm has it */
	unsigned char flags;		/* the caller's */
	struct ksym *by_name, *by_addr;
};

/* Empty when zeroed, and once freed. */
struct ksyms {
	char *text;
	struct ksym *v;			/* those of vmlinux come first, by address */
	size_t n;
	struct ksym **by_name, **by_addr;
	bool has_addresses;
};

#define for_each_ksym_named(sym, ksyms, object, name) \
	for (struct ksym *(sym) = NULL; ((sym) = ksym_named(ksyms, object, name, sym));)
#define for_each_alias(alias, ksyms, sym) \
	for (struct ksym *(alias) = NULL; ((alias) = ksym_alias(ksyms, sym, alias));)

int ksyms_read(struct ksyms *ksyms);
void ksyms_free(struct ksyms *ksyms);

/* The next after @previous in the order of sympos, or NULL. A NULL @object is any. */
struct ksym *ksym_named(const struct ksyms *ksyms, const char *object, const char *name,
			const struct ksym *previous);
/* The same for the names of an address, which include @sym. Without addresses it is alone. */
struct ksym *ksym_alias(const struct ksyms *ksyms, struct ksym *sym, const struct ksym *previous);
/* Find a symbol as the core does. Returns why there is none, or NULL. */
const char *ksym_resolve(const struct ksyms *ksyms, const char *object, const char *name,
			 unsigned long sympos, struct ksym **found);
/* Set @marks under each of its names. */
void ksym_set_flags(const struct ksyms *ksyms, struct ksym *sym, unsigned char flags);
/* The distance to the next symbol, which is what a stack trace calls its size; or 0. */
unsigned long ksym_size(const struct ksyms *ksyms, struct ksym *sym);
bool ksym_is_code(const struct ksym *sym);

/* A place in code as the kernel prints it: "NAME+0x1/0x2 [MODULE]", or "NAME [MODULE]". */
struct code_location {
	const char *object, *name;
	unsigned long size;		/* 0 if it is not given */
};

/* This cuts @text up, and @place points into it. */
void location_parse(struct code_location *place, char *text);

#endif
