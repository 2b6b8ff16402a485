// SPDX-License-Identifier: GPL-2.0
/* A patch's description, version, CVEs and subjects, for people and for scripts. */
#include "base/memory.h"
#include "base/strings.h"
#include "cli/describe.h"
#include "output/json.h"
#include "output/table.h"

static void add_account(json_t *array, const struct account *account)
{
	for (size_t i = 0; i < account->n; i++) {
		json_t *item = add_object(array, NULL);

		add_text(item, "id", account->v[i].cve);
		add_text(item, "status", fix_status_names[account->v[i].status]);
		add_text(item, "reason", account->v[i].reason);
	}
}

/* An account may have thousands of entries, so only count them. */
static void print_account(const struct account *account)
{
	size_t n[ARRAY_SIZE(fix_status_names)] = {};

	for (size_t i = 0; i < account->n; i++)
		n[account->v[i].status]++;
	if (account->n)
		print_field("Other CVEs:", "%zu not-affected, %zu needs-review, %zu needs-reboot",
			    n[FIX_NOT_AFFECTED], n[FIX_NEEDS_REVIEW], n[FIX_NEEDS_REBOOT]);
}

void add_about(json_t *object, const struct about *about)
{
	add_text(object, "description", about->description);
	add_text(object, "version", about->version);
	if (about->known) {
		add_strings(object, "cves", &about->cves);
		add_strings(object, "subjects", &about->subjects);
	} else {
		add_null(object, "cves");
		add_null(object, "subjects");
	}
	add_account(add_array(object, "account"), &about->account);
}

void print_about(const struct about *about)
{
	AUTO_FREE char *cves = strings_join(&about->cves, " ");

	if (about->description)
		print_field("About:", "%s", about->description);
	if (about->version)
		print_field("Version:", "%s", about->version);
	if (!about->known)
		print_field("Fixes:",
			    "unknown, as the module has no note and its file was not found");
	else if (*cves)
		print_field("Fixes:", "%s", cves);
	for (size_t i = 0; i < about->subjects.n; i++)
		print_field("Subject:", "%s", about->subjects.v[i]);
	for (size_t i = 0; i < about->partial.n; i++) {
		AUTO_FREE char *text = describe_partial(about, i);

		print_field("Partial:", "%s", text);
	}
	print_account(&about->account);
}
