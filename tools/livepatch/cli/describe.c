// SPDX-License-Identifier: GPL-2.0
/* A patch's description, version, CVEs and subjects, for people and for scripts. */
#include "base/memory.h"
#include "base/strings.h"
#include "cli/describe.h"
#include "output/json.h"
#include "output/table.h"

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
}
