// SPDX-License-Identifier: GPL-2.0
/* Matching a CVE against the loaded and installed patches. */
#include "base/macros.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/text.h"
#include "health/cves.h"

void find_cve_patches(const struct patches *patches, const char *cve, bool fixed,
		      struct strings *names)
{
	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++)
		if (fixed ? patch_fixes(patches, patch, cve) :
			    strings_have(&patch->about.cves, cve))
			strings_add(names, patch->name);
}

const struct account_entry *find_in_accounts(const struct patches *patches, const char *cve)
{
	const struct account_entry *entry = NULL;

	for (size_t i = patches->n; !entry && i--;)
		if (is_stacked(&patches->v[i]))
			entry = account_find(&patches->v[i].about.account, cve);
	return entry;
}

void list_known_cves(const struct inventory *all, struct strings *cves)
{
	AUTO(map_free) struct map seen = {};

	inventory_cves(all, cves);
	for (size_t i = 0; i < cves->n; i++)
		*map_slot(&seen, cves->v[i]) = cves;
	for (size_t i = 0; i < all->patches.n; i++) {
		const struct account *account = &all->patches.v[i].about.account;

		for (size_t j = 0; is_stacked(&all->patches.v[i]) && j < account->n; j++) {
			void **slot = map_slot(&seen, account->v[j].cve);

			if (!*slot)
				strings_add(cves, account->v[j].cve);
			*slot = cves;
		}
	}
}

static char *describe_entry(const struct account_entry *entry)
{
	return format("%s: %s", entry->status == FIX_NOT_AFFECTED ? "this kernel is not affected" :
				entry->status == FIX_NEEDS_REBOOT ? "it needs a reboot" :
				entry->status == FIX_PARTIAL ? "its fix is only partial" :
				"it needs a review", entry->reason);
}

char *why_not_fixed(const struct inventory *all, const char *cve)
{
	const struct account_entry *entry = find_in_accounts(&all->patches, cve);
	AUTO(strings_free) struct strings causes = {};
	const struct patches *patches = &all->patches;

	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++) {
		const struct installed_file *installed = find_installed_file(all, patch->name);
		bool listed = strings_have(&patch->about.cves, cve);
		AUTO_FREE char *why = listed && patch->state != STATE_ABSENT ?
				      why_patch_does_not_fix(patches, patch, cve) : NULL;

		if (listed && !why)
			*APPEND(causes.v, causes.n) =
				format("%s is installed, but not loaded", patch->name);
		else if (listed)
			*APPEND(causes.v, causes.n) =
				format("%s has the fix, but %s", patch->name, why);
		else if (is_stacked(patch) && left_open_by(&patch->about, cve))
			*APPEND(causes.v, causes.n) =
				format("%s has only a partial fix: %s", patch->name,
				       left_open_by(&patch->about, cve));
		else if (installed && strings_have(&installed->about.cves, cve))
			*APPEND(causes.v, causes.n) =
				format("the installed %s has the fix, but another build is loaded",
				       patch->name);
	}
	if (entry && (entry->status != FIX_PARTIAL || !causes.n))
		*APPEND(causes.v, causes.n) = describe_entry(entry);
	return causes.n ? strings_join(&causes, "; ") : format("no patch names it");
}
