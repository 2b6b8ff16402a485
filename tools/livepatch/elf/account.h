/* SPDX-License-Identifier: GPL-2.0 */
/* The status of a fix, and a patch's account of the CVEs that it does not fix. */
#ifndef KLPCTL_ELF_ACCOUNT_H
#define KLPCTL_ELF_ACCOUNT_H

#include <stdbool.h>
#include <stddef.h>

#define ACCOUNT_KEY "klp_account"

/* From the best to the worst. */
enum fix_status {
	FIX_PATCHED,		/* the only status that counts as fixed */
	FIX_PARTIAL,		/* objects older than the patch stay as they were */
	FIX_NOT_AFFECTED,	/* this configuration builds none of it */
	FIX_NEEDS_REVIEW,
	FIX_NEEDS_REBOOT,
};

extern const char * const fix_status_names[FIX_NEEDS_REBOOT + 1];

/* Returns false if no status has the name @name, which may be NULL. */
bool parse_fix_status(const char *name, enum fix_status *status);

struct account_entry {
	char *cve;
	enum fix_status status;		/* never FIX_PATCHED */
	char *reason;
};

/* Zeroed or freed, it is empty. */
struct account {
	struct account_entry *v;
	size_t n;
};

/* Return the text that account_add() reads: "CVE STATUS REASON". */
char *account_text(const struct account_entry *entry);
/* A text of another form is ignored. So is one that says "patched": only klp_cve may say that. */
void account_add(struct account *account, const char *text);
/* Return the entry for @cve, or NULL. */
const struct account_entry *account_find(const struct account *account, const char *cve);
void account_free(struct account *account);

#endif
