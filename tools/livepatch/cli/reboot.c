// SPDX-License-Identifier: GPL-2.0
/* klpctl would-lose and needs-reboot: what a reboot would take away, and what it would add. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/reboot.h"
#include "health/cves.h"
#include "health/next_kernel.h"
#include "output/json.h"

/* These commands speak at each login and in apt's output, so a list is cut. JSON has all of it. */
#define SHOWN_MAX 8

struct outlook {
	struct inventory all;
	struct next_kernel next;
	size_t nfixed;
	struct strings lost;		/* fixed now, and not known to be in @next */
	struct strings lost_patches;	/* in force, naming no CVE, and not installed for @next */
	struct strings open;		/* known, and neither fixed nor absent from this kernel */
	size_t ngained;			/* those of @open that @next fixes */
	bool accounted;			/* a patch in force accounts for CVEs besides its own */
};

static void outlook_free(struct outlook *o)
{
	inventory_free(&o->all);
	next_kernel_free(&o->next);
	strings_free(&o->lost);
	strings_free(&o->lost_patches);
	strings_free(&o->open);
}

static void sort_cve(struct outlook *o, const char *cve)
{
	const struct account_entry *entry = find_in_accounts(&o->all.patches, cve);

	if (cve_is_fixed(&o->all.patches, cve)) {
		o->nfixed++;
		if (!next_kernel_fixes(&o->next, cve))
			strings_add(&o->lost, cve);
	} else if (!entry || entry->status != FIX_NOT_AFFECTED) {
		strings_add(&o->open, cve);
		o->ngained += next_kernel_fixes(&o->next, cve);
	}
}

static int outlook_read(struct outlook *o, const char *root, const char *release)
{
	AUTO(strings_free) struct strings cves = {};
	int status = inventory_read(&o->all, root) ?: next_kernel_read(&o->next, root, release);

	if (status)
		return status;
	list_known_cves(&o->all, &cves);
	for (size_t i = 0; i < cves.n; i++)
		sort_cve(o, cves.v[i]);
	for (size_t i = 0; i < o->all.patches.n; i++) {
		const struct patch *patch = &o->all.patches.v[i];

		if (!is_stacked(patch))
			continue;
		o->accounted |= patch->about.account.n;
		if (!patch->about.cves.n && !strings_have(&o->next.patches, patch->name))
			strings_add(&o->lost_patches, patch->name);
	}
	return ST_OK;
}

static char *shorten(const struct strings *list)
{
	const struct strings first = { list->v, list->n < SHOWN_MAX ? list->n : SHOWN_MAX };
	AUTO_FREE char *shown = strings_join(&first, ", ");

	return first.n < list->n ? format("%s and %zu more", shown, list->n - first.n) :
				   format("%s", shown);
}

static void add_losses(json_t *top, const struct outlook *o)
{
	add_text(top, "release", o->next.release);
	add_strings(top, "lost", &o->lost);
	add_strings(top, "lost_patches", &o->lost_patches);
}

/* Returns false if there is no loss to print. */
static bool print_losses(const struct outlook *o)
{
	AUTO_FREE char *cves = shorten(&o->lost), *patches = shorten(&o->lost_patches);

	if (o->lost.n) {
		say("Booting Linux %s would lose the live fix of %s.", o->next.release, cves);
		say(o->next.is_running ? "No patch that is installed for boot has it." :
		    "Neither its changelog nor a patch that is installed for it shows that it has one.");
	}
	if (o->lost_patches.n)
		say("Booting Linux %s would lose the live patch %s.", o->next.release, patches);
	return o->lost.n || o->lost_patches.n;
}

int cmd_would_lose(const struct args *args)
{
	AUTO(outlook_free) struct outlook o = {};
	const char *release = args->argc ? args->argv[0] : NULL;
	int status;

	if (release && (!*release || *release == '.' || strchr(release, '/')))
		return fail(ST_USAGE, "would-lose: '%s' is not a kernel release", release);
	status = outlook_read(&o, args->root, release);
	if (status)
		return status;
	if (args->json) {
		json_t *top = document_begin();

		add_losses(top, &o);
		document_end(top);
	} else if (!print_losses(&o)) {
		say("Booting Linux %s would lose none of the %zu fixes in effect.", o.next.release,
		    o.nfixed);
	}
	return o.lost.n || o.lost_patches.n ? ST_NOT_FIXED : ST_OK;
}

static void print_json(const struct outlook *o)
{
	json_t *top = document_begin(), *open;

	add_bool(top, "needed", o->open.n ? true : o->accounted ? false : UNKNOWN);
	open = add_array(top, "open");
	for (size_t i = 0; i < o->open.n; i++) {
		const struct account_entry *entry = find_in_accounts(&o->all.patches, o->open.v[i]);
		AUTO_FREE char *why = why_not_fixed(&o->all, o->open.v[i]);
		json_t *item = add_object(open, NULL);

		add_text(item, "id", o->open.v[i]);
		add_text(item, "status", entry ? fix_status_names[entry->status] : NULL);
		add_text(item, "reason", why);
		add_bool(item, "fixed_by_reboot", next_kernel_fixes(&o->next, o->open.v[i]));
	}
	add_losses(top, o);
	document_end(top);
}

static void print_text(const struct outlook *o)
{
	AUTO_FREE char *open = shorten(&o->open);

	if (o->open.n)
		say("A reboot is still needed, as no live patch fixes %s.", open);
	else if (o->accounted)
		say("No reboot is needed for any CVE that the live patches know of.");
	else
		say("A reboot may be needed: no live patch says which other CVEs this kernel has.");
	if (o->ngained)
		say("Booting Linux %s would fix %zu of those %zu.", o->next.release, o->ngained,
		    o->open.n);
	else if (o->open.n)
		say("Nothing shows that the newest installed kernel, Linux %s, fixes any.",
		    o->next.release);
	print_losses(o);
}

int cmd_needs_reboot(const struct args *args)
{
	AUTO(outlook_free) struct outlook o = {};
	int status = outlook_read(&o, args->root, NULL);

	if (status)
		return status;
	if (args->json)
		print_json(&o);
	else
		print_text(&o);
	return o.accounted && !o.open.n ? ST_OK : ST_NOT_FIXED;
}
