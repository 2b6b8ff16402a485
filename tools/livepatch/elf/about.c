// SPDX-License-Identifier: GPL-2.0
/* A patch's description, version, CVEs and subjects. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "elf/about.h"

static void add_once(struct strings *list, const char *text)
{
	if (*text && !strings_have(list, text))
		strings_add(list, text);
}

/* A hand-written entry may be in lower case, or list several CVEs. */
static void add_cves(struct strings *cves, const char *text)
{
	AUTO_FREE char *copy = format("%s", text);

	for (char *c = copy; *c; c++)
		*c = toupper((unsigned char)*c);
	for (char *rest = copy, *cve; (cve = strsep(&rest, ", \t\n"));)
		add_once(cves, cve);
}

void about_add(struct about *about, const char *entry)
{
	const char *value = strchr(entry, '=');

	if (!value++)
		return;
	if (after_prefix(entry, "description="))
		about->description = about->description ?: format("%s", value);
	else if (after_prefix(entry, "version="))
		about->version = about->version ?: format("%s", value);
	else if (after_prefix(entry, "klp_cve="))
		add_cves(&about->cves, value);
	else if (after_prefix(entry, "klp_subject="))
		add_once(&about->subjects, value);
	else if (after_prefix(entry, "klp_partial=") && strchr(value, ' '))
		add_once(&about->partial, value);
	else if (after_prefix(entry, ACCOUNT_KEY "="))
		account_add(&about->account, value);
	else if (after_prefix(entry, "klp_carriers="))
		strings_add(&about->carriers, value);
	else if (after_prefix(entry, "klp_changes="))
		about->changes = about->changes ?: format("%s", value);
	else if (after_prefix(entry, "klp_builds_on="))
		about->builds_on = about->builds_on ?: format("%s", value);
}

void about_read(struct about *about, const struct image *patch)
{
	const struct section *modinfo = image_section(patch, ".modinfo");

	*about = (struct about){ .known = true };
	for (const char *entry = NULL; (entry = next_string(modinfo, entry));)
		about_add(about, entry);
}

const char *left_open_by(const struct about *about, const char *cve)
{
	for (size_t i = 0; i < about->partial.n; i++) {
		const char *entry = about->partial.v[i], *text = strchr(entry, ' ');
		AUTO_FREE char *list = format(",%.*s,", (int)(text - entry), entry);
		AUTO_FREE char *word = format(",%s,", cve);

		if (strstr(list, word))
			return text + 1;
	}
	return NULL;
}

char *describe_partial(const struct about *about, size_t i)
{
	const char *entry = about->partial.v[i], *text = strchr(entry, ' ');

	if (*entry == '*')
		return format("a fix is only partial:%s", text);
	return format("the fix of %.*s is only partial:%s", (int)(text - entry), entry, text);
}

void about_free(struct about *about)
{
	strings_free(&about->partial);
	account_free(&about->account);
	free(about->description);
	free(about->version);
	strings_free(&about->cves);
	strings_free(&about->subjects);
	strings_free(&about->carriers);
	free(about->changes);
	free(about->builds_on);
	*about = (struct about){};
}
