// SPDX-License-Identifier: GPL-2.0
/* The steps of a rehearsal, in the order in which the kernel would take them. */
#include "base/memory.h"
#include "base/status.h"
#include "rehearse/load-checks.h"
#include "rehearse/rehearsal.h"
#include "rehearse/targets.h"
#include "running/kernel.h"

/* Returns whether a transition would start, but for a refusal. */
static bool check_stack(struct findings *findings, const struct image *patch,
			const struct patches *patches)
{
	const struct patch *same = is_loaded_already(patch) ? patches_find(patches, patch->name) :
							      NULL;

	if (same && is_stacked(same)) {
		finding_add(findings, is_moving(same->state) ? SEV_UNKNOWN : SEV_NOTE, "name",
			    "it is loaded already, and %s", state_names[same->state]);
		return false;
	}
	if (same)
		finding_add(findings, SEV_NOTE, "name", "it is loaded, and would be enabled again");
	for (const struct patch *other = patches->v; other < patches->v + patches->n; other++)
		if (is_moving(other->state))
			finding_add(findings, SEV_REFUSAL, "transition",
				    "%s is still %s, and only one transition can be open",
				    other->name, state_names[other->state]);
	return true;
}

static void plan(struct rehearsal *rehearsal, struct succession *succession, struct zone *zone)
{
	AUTO(targets_free) struct targets targets = {};
	AUTO(hooks_free) struct hooks hooks = {};
	const struct tables *tables = succession->tables;
	struct findings *findings = &rehearsal->findings;

	succession->hooks = &hooks;
	targets.hooks = &hooks;
	targets.hooks_errno = hooks_read(&hooks);
	targets_find(&targets, tables, zone, findings);
	succeed(succession, zone, &rehearsal->losses, findings);
	targets_check(&targets, zone, findings);
	if (tables->ncallbacks)
		finding_add(findings, SEV_UNCHECKED, "callback",
			    "what its callbacks would do, as none was run");
	rehearsal->weighed = true;
}

int rehearse(struct rehearsal *rehearsal, const struct image *patch,
	     const struct patches *patches, const struct image *files, long window_ms)
{
	AUTO(tables_free) struct tables tables = {};
	AUTO(about_free) struct about about = {};
	AUTO(ksyms_free) struct ksyms ksyms = {};
	struct succession succession = { &tables, &about, patches, files };
	struct zone zone = { .ksyms = &ksyms, .stock = is_stock_kernel() };
	struct findings *findings = &rehearsal->findings;
	int status;

	if (!check_stack(findings, patch, patches))
		return ST_OK;
	status = ksyms_read(&ksyms);
	if (status)
		return status;
	if (!is_loaded_already(patch))
		check_admission(findings, patch, &ksyms);

	tables_read(patch, &tables);
	if (!tables.funcs_known || !tables.replace_known) {
		finding_add(findings, SEV_UNKNOWN, "tables",
			    "its file does not show %s, as its code sets that",
			    tables.funcs_known ? "whether it is cumulative" : "what it replaces");
		return ST_OK;
	}
	about_read(&about, patch);
	zone.entry_switch = tables.entry_switch;
	plan(rehearsal, &succession, &zone);

	if (findings->worst < SEV_REFUSAL)
		watch_tasks(&rehearsal->laggards, findings, &zone, window_ms);
	free(zone.losers);
	return ST_OK;
}

void rehearsal_free(struct rehearsal *rehearsal)
{
	findings_free(&rehearsal->findings);
	losses_free(&rehearsal->losses);
	laggards_free(&rehearsal->laggards);
}
