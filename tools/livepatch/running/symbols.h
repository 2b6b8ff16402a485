/* SPDX-License-Identifier: GPL-2.0 */
/* The symbols of the running kernel and its modules, from /proc/kallsyms. */
#ifndef KLPCTL_RUNNING_SYMBOLS_H
#define KLPCTL_RUNNING_SYMBOLS_H

#include <stdbool.h>
#include <stddef.h>

struct ksym {
	const char *object, *name;
	unsigned long addr;	/* 0 if the kernel hides addresses */
	unsigned long size;	/* cached by ksym_size() */
	char type;		/* the letter that nm prints */
	unsigned char flags;	/* for the caller's use */
	struct ksym *by_name, *by_addr;
};

/* Zeroed or freed, the table is empty. */
struct ksyms {
	char *text;
	struct ksym *v;	/* those of vmlinux come first, by address */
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

/*
 * Return the next symbol called @name after @previous, in sympos order, or NULL. A NULL @object
 * matches any.
 */
struct ksym *ksym_named(const struct ksyms *ksyms, const char *object, const char *name,
			const struct ksym *previous);
/*
 * Return the next symbol after @previous at the address of @sym, which is one of them. If addresses
 * are hidden, @sym is the only one.
 */
struct ksym *ksym_alias(const struct ksyms *ksyms, struct ksym *sym, const struct ksym *previous);
/* Resolve a symbol as the core does. Returns NULL on success, and otherwise an error message. */
const char *ksym_resolve(const struct ksyms *ksyms, const char *object, const char *name,
			 unsigned long sympos, struct ksym **found);
/* Set @flags on @sym and on all its aliases. */
void ksym_set_flags(const struct ksyms *ksyms, struct ksym *sym, unsigned char flags);
/* Return the distance to the next symbol, which a stack trace prints as the size. 0 if unknown. */
unsigned long ksym_size(const struct ksyms *ksyms, struct ksym *sym);
bool ksym_is_code(const struct ksym *sym);

/* A code location as the kernel prints it: "NAME+0x1/0x2 [MODULE]", or "NAME [MODULE]". */
struct code_location {
	const char *object, *name;
	unsigned long size;	/* 0 if it is not given */
};

/* Parse @text, which is modified. @place then points into it. */
void location_parse(struct code_location *place, char *text);

#endif
