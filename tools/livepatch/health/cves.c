// SPDX-License-Identifier: GPL-2.0
/* Matching a CVE against the loaded and installed patches. */
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "health/cves.h"

void find_cve_patches(const struct patches *patches, const char *cve, bool fixed,
		      struct strings *names)
{
	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++)
		if (strings_have(&patch->about.cves, cve) &&
		    (!fixed || patch_is_in_effect(patches, patch)))
			strings_add(names, patch->name);
}

char *why_not_fixed(const struct inventory *all, const char *cve)
{
	AUTO(strings_free) struct strings causes = {};
	const struct patches *patches = &all->patches;

	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++) {
		const struct installed_file *installed = find_installed_file(all, patch->name);

		if (patch->state == STATE_ABSENT && strings_have(&patch->about.cves, cve))
			*APPEND(causes.v, causes.n) =
				format("%s is installed, but not loaded", patch->name);
		else if (strings_have(&patch->about.cves, cve))
			*APPEND(causes.v, causes.n) =
				format("%s has the fix, but %s", patch->name, patch->effect_reason);
		else if (installed && strings_have(&installed->about.cves, cve))
			*APPEND(causes.v, causes.n) =
				format("the installed %s has the fix, but another build is loaded",
				       patch->name);
	}
	return causes.n ? strings_join(&causes, "; ") : format("no patch names it");
}
