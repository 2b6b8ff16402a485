// SPDX-License-Identifier: GPL-2.0
/* Reading and writing the entries of an account. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "elf/account.h"

const char * const fix_status_names[] = {
	[FIX_PATCHED] = "patched",
	[FIX_PARTIAL] = "partial",
	[FIX_NOT_AFFECTED] = "not-affected",
	[FIX_NEEDS_REVIEW] = "needs-review",
	[FIX_NEEDS_REBOOT] = "needs-reboot",
};

bool parse_fix_status(const char *name, enum fix_status *status)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(fix_status_names); i++) {
		if (!strcmp(name, fix_status_names[i])) {
			*status = i;
			return true;
		}
	}
	return false;
}

char *account_text(const struct account_entry *entry)
{
	return format("%s %s %s", entry->cve, fix_status_names[entry->status], entry->reason);
}

void account_add(struct account *account, const char *text)
{
	AUTO_FREE char *copy = format("%s", text);
	char *reason = copy, *cve = strsep(&reason, " "), *name = strsep(&reason, " ");
	enum fix_status status;

	if (reason && *cve && parse_fix_status(name, &status) && status != FIX_PATCHED)
		*APPEND(account->v, account->n) =
			(struct account_entry){ format("%s", cve), status, format("%s", reason) };
}

const struct account_entry *account_find(const struct account *account, const char *cve)
{
	for (size_t i = 0; i < account->n; i++)
		if (!strcmp(account->v[i].cve, cve))
			return &account->v[i];
	return NULL;
}

void account_free(struct account *account)
{
	for (size_t i = 0; i < account->n; i++) {
		free(account->v[i].cve);
		free(account->v[i].reason);
	}
	free(account->v);
	*account = (struct account){};
}
