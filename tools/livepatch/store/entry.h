/* SPDX-License-Identifier: GPL-2.0 */
/* An installed patch, and how far it is trusted. Nothing here touches a file. */
#ifndef KLPCTL_STORE_ENTRY_H
#define KLPCTL_STORE_ENTRY_H

#include <stdbool.h>
#include <stddef.h>

/* From least to most. */
enum trust {
	TRUST_NEW,
	TRUST_RAN,		/* the system has stayed up with it, but not from a boot */
	TRUST_PROVEN,		/* it has, from a boot */
	NR_TRUSTS
};

/*
  * "boot" takes a patch from READY to LOADING; then to TRIAL, or back if it is proven or was
  * refused. "confirm" ends a TRIAL. Those two marks are open: if a later boot finds one, that
  * is a strike. With a mark from CRASHED_LOADING on, it is skipped until it is installed again.
  */
enum boot_state {
	BOOT_READY,
	BOOT_LOADING,
	BOOT_ON_PROBATION,
	BOOT_CRASHED_LOADING,
	BOOT_CRASHED,
	BOOT_OOPSED,
	BOOT_HUNG,
	BOOT_FAULTED,
	NR_BOOT_STATES
};

struct entry {
	char *name, *path;
	char *parameters;	/* as the kernel takes them; "" for none */
	enum trust trust;
	enum boot_state boot_state;
	unsigned int strikes;	/* boots in a row that were lost with it */
	struct entry *spare;	/* the trusted file that this one took the place of, or NULL */
};

/* In the order in which they load. Empty when zeroed, and once freed. */
struct set {
	struct entry *entries;
	size_t n;
};

/* Why "boot" leaves it out, as in "the system went down while ..."; NULL if it does not. */
const char *entry_skip_reason(const struct entry *entry);
/* Whether the boot that is going on has yet to answer for it. */
bool entry_is_unconfirmed(const struct entry *entry);
/* The boot that marked it ended with no word. That may have been a power cut. */
void entry_count_crash(struct entry *entry);
/* The system has stayed up with it. */
void entry_confirm(struct entry *entry);

/* Whether the two load the same file with the same parameters. */
bool entry_is_same(const struct entry *a, const struct entry *b);
/* With its spare. The copy is not open. */
struct entry entry_copy(const struct entry *entry);
void entry_drop_spare(struct entry *entry);
void entry_free(struct entry *entry);
void set_free(struct set *set);

#endif
