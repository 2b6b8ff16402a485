/* SPDX-License-Identifier: GPL-2.0 */
/* An installed patch, and how far it is trusted. Nothing here touches a file. */
#ifndef KLPCTL_STORE_ENTRY_H
#define KLPCTL_STORE_ENTRY_H

#include <stdbool.h>
#include <stddef.h>

/* In increasing order. */
enum trust {
	TRUST_NEW,
	TRUST_RAN,	/* confirmed while running, but never after a boot */
	TRUST_PROVEN,	/* loaded by "boot", and then confirmed */
	NR_TRUSTS
};

/*
 * "boot" moves a patch from READY to LOADING, and then to ON_PROBATION, or back to READY if it is
 * proven or was refused. "confirm" ends the probation. LOADING and ON_PROBATION are unconfirmed: if
 * a later boot finds either, the system went down meanwhile, and the patch gets a strike. From
 * CRASHED_LOADING on, the patch is skipped until it is installed again.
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
	char *parameters;	/* in the kernel's syntax; "" for none */
	enum trust trust;
	enum boot_state boot_state;
	unsigned int strikes;	/* consecutive boots that ended with it unconfirmed */
	/* The trusted file that this one replaced, as a fallback; or NULL. */
	struct entry *spare;
};

/* A set of installed patches, in load order. Zeroed or freed, it is empty. */
struct set {
	struct entry *entries;
	size_t n;
};

/*
 * Return why "boot" skips @entry, as in "the system went down while ...", or NULL if it does not.
 */
const char *entry_skip_reason(const struct entry *entry);
/* True if @entry is being loaded, or is on probation. */
bool entry_is_unconfirmed(const struct entry *entry);
/* Give an unconfirmed @entry a strike, because its boot ended in a crash or a power cut. */
void entry_count_crash(struct entry *entry);
/* Raise the trust of @entry, because the system has stayed up with it. */
void entry_confirm(struct entry *entry);

/* True if both entries load the same file with the same parameters. */
bool entry_is_same(const struct entry *a, const struct entry *b);
/* Return a deep copy, including the spare. An unconfirmed state becomes BOOT_READY in the copy. */
struct entry entry_copy(const struct entry *entry);
void entry_drop_spare(struct entry *entry);
void entry_free(struct entry *entry);
void set_free(struct set *set);

#endif
