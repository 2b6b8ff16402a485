// SPDX-License-Identifier: GPL-2.0
/* klpctl fixed: whether the fix of a CVE is in effect, and if not, why. */
#include <ctype.h>
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "cli/fixed.h"
#include "cli/history.h"
#include "health/cves.h"
#include "health/inventory.h"
#include "output/json.h"
#include "output/table.h"

/*
 * Add @operand to @cves, in upper case. Refuse a malformed ID, so that a typo is not reported as a
 * missing fix. An ID that some patch lists (@named) is accepted in any form.
 */
static int add_operand(struct strings *cves, const struct strings *named, const char *operand)
{
	AUTO_FREE char *cve = format("%s", operand);
	const char *year, *number;

	for (char *c = cve; *c; c++)
		*c = toupper((unsigned char)*c);
	year = after_prefix(cve, "CVE-");
	number = year && strspn(year, "0123456789") == 4 ? after_prefix(year + 4, "-") : NULL;
	if (!strings_have(named, cve) &&
	    (!number || strlen(number) < 4 || number[strspn(number, "0123456789")]))
		return fail(ST_USAGE, "fixed: '%s' is not a CVE, such as CVE-2024-1086", operand);
	if (!strings_have(cves, cve))
		strings_add(cves, cve);
	return ST_OK;
}

/* Report one CVE: into the JSON @array, or else as a row of @table, or else as a sentence. */
static void put_cve(const struct inventory *all, const char *cve, json_t *array,
		    struct table *table)
{
	AUTO(strings_free) struct strings names = {};
	bool fixed = cve_is_fixed(&all->patches, cve);
	AUTO_FREE char *why = fixed ? NULL : why_not_fixed(all, cve);
	const struct account_entry *entry = fixed ? NULL : find_in_accounts(&all->patches, cve);
	AUTO_FREE char *joined = NULL;

	find_cve_patches(&all->patches, cve, fixed, &names);
	joined = strings_join(&names, ", ");
	if (array) {
		json_t *item = add_object(array, NULL);

		add_text(item, "id", cve);
		add_bool(item, "fixed", fixed);
		add_strings(item, "patches", &names);
		add_text(item, "reason", why);
		add_text(item, "status", fixed ? fix_status_names[FIX_PATCHED] :
					 entry ? fix_status_names[entry->status] : NULL);
		add_text(item, "status_reason", entry ? entry->reason : NULL);
	} else if (table) {
		table_text(table, cve);
		table_text(table, joined);
	} else if (fixed) {
		say("%s is fixed by %s.", cve, joined);
	} else if (entry && entry->status == FIX_NOT_AFFECTED) {
		say("%s: this kernel is not affected, as %s.", cve, entry->reason);
	} else {
		say("%s is not fixed: %s.", cve, why);
	}
}

/* List the fixed CVEs on stdout. The others go to stderr, as scripts search stdout for an ID. */
static void list_cves(const struct inventory *all, const struct strings *cves)
{
	struct table table;

	table_begin(&table, "", "CVE PATCH");
	for (size_t i = 0; i < cves->n; i++)
		if (cve_is_fixed(&all->patches, cves->v[i]))
			put_cve(all, cves->v[i], NULL, &table);
	if (!table.line)
		say("No fix of a CVE is in effect.");
	table_end(&table);
	for (size_t i = 0; i < cves->n; i++) {
		AUTO_FREE char *why = NULL;

		if (cve_is_fixed(&all->patches, cves->v[i]))
			continue;
		why = why_not_fixed(all, cves->v[i]);
		note("%s is not fixed: %s", cves->v[i], why);
	}
}

int cmd_fixed(const struct args *args)
{
	AUTO(inventory_free) struct inventory all = {};
	AUTO(strings_free) struct strings named = {};
	AUTO(strings_free) struct strings asked = {};
	AUTO(strings_free) struct strings undescribed = {};
	const struct strings *cves = args->argc ? &asked : &named;
	int status = args->at ? ST_OK : inventory_read(&all, args->root);
	json_t *top = NULL, *array = NULL;

	inventory_cves(&all, &named);
	for (int i = 0; i < args->argc && !status; i++)
		status = add_operand(&asked, &named, args->argv[i]);
	if (status || args->at)
		return status ?: print_fixed_at(args, &asked);
	for (size_t i = 0; i < asked.n; i++)
		if (!cve_is_fixed(&all.patches, asked.v[i]))
			status = ST_NOT_FIXED;
	for (size_t i = 0; i < all.patches.n; i++)
		if (is_stacked(&all.patches.v[i]) && !all.patches.v[i].about.known)
			strings_add(&undescribed, all.patches.v[i].name);

	if (args->json) {
		top = document_begin();
		array = add_array(top, "cves");
		add_strings(top, "undescribed", &undescribed);
	}
	for (size_t i = 0; (args->json || args->argc) && i < cves->n; i++)
		put_cve(&all, cves->v[i], array, NULL);
	if (args->json)
		document_end(top);
	else if (!args->argc)
		list_cves(&all, cves);
	for (size_t i = 0; (status || !args->argc) && i < undescribed.n; i++)
		note("%s does not say what it fixes", undescribed.v[i]);
	return status;
}
