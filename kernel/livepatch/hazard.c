// SPDX-License-Identifier: GPL-2.0
/*
 * What keeps a task from switching: a frame in code that it would leave behind.
 *
 * That is all of a function whose site is affected, and the entry of such a
 * site, where the handler may have chosen already. For a patch that is marked
 * as free of tail calls, that is all there is. Of any other the whole module
 * counts, since a replacement may have left only its helper on the stack.
 */

#include <linux/slab.h>

#include "check.h"
#include "hazard.h"
#include "host.h"
#include "lock.h"
#include "site.h"
#include "stack.h"
#include "task.h"

/* A return address can equal a function's end, and a preempted task be at its start. */
static void klp_add_code(struct klp_ranges *set, const struct klp_code *code, int margin)
{
	klp_ranges_add(set, code->start + margin, code->start + code->size - margin);
	for (unsigned int i = 0; i < code->nr_cold; i++)
		klp_ranges_add(set, code->cold[i].first + margin, code->cold[i].last - margin);
}

/* Whether view @to lacks @patch, or hides some code of it that the other view runs. */
bool klp_patch_is_left(const struct klp_patch_rec *patch, u8 to)
{
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	if (!patch->in_view[!to])
		return false;
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			if (fix->site && fix->site->fix[!to] == fix && klp_site_affected(fix->site))
				return true;
		}
	}
	return !patch->in_view[to];
}

static void klp_add_patch(struct klp_zone *zone, const struct klp_patch_rec *patch, u8 to)
{
	struct klp_range text = klp_module_range(patch->mod, MOD_TEXT);
	const struct klp_object_rec *obj;
	const struct klp_fix *fix;

	klp_ranges_add(&zone->modules, text.first, text.last);
	klp_for_each_object_rec(patch, obj) {
		klp_for_each_fix(obj, fix) {
			/* At either end a frame may be a neighbour's, so it excuses nothing. */
			if (fix->site && fix->site->fix[to] == fix)
				klp_add_code(&zone->staying, &fix->code, 1);
		}
	}
}

static void klp_hazards_fill(struct klp_hazards *hazards, u8 to)
{
	struct klp_zone *zone = &hazards->zone;
	const struct klp_patch_rec *patch;
	const struct klp_site *site;

	klp_for_each_site(site) {
		const struct klp_fix *fix = site->fix[!to];

		if (!klp_site_affected(site))
			continue;
		hazards->nr_affected++;
		hazards->nr_framed += fix && fix->framed;
		klp_ranges_add(&zone->code, site->old.start, site->ip + MCOUNT_INSN_SIZE);
		klp_add_code(&zone->code, fix ? &fix->code : &site->old, 0);
	}
	klp_for_each_stacked(patch) {
		if (!patch->marked && klp_patch_is_left(patch, to))
			klp_add_patch(zone, patch, to);
	}
}

/* Call this when the direction, or the set of sites, has changed. */
void klp_hazards_reset(void)
{
	klp_check_against(NULL);
}

/* Work the hazards out if need be. Without memory, the transition tries again later. */
void klp_hazards_prepare(void)
{
	struct klp_hazards count = { }, *hazards;
	struct klp_zone *zone = &count.zone;
	unsigned int nr;

	lockdep_assert_held(&klp_mutex);

	if (klp_check_is_ready())
		return;

	klp_hazards_fill(&count, klp_tasks_target());
	nr = zone->code.nr + zone->modules.nr + zone->staying.nr;
	hazards = kvzalloc(struct_size(hazards, store, nr), GFP_KERNEL | __GFP_NOWARN);
	if (!hazards)
		return;
	zone = &hazards->zone;
	zone->code.v = hazards->store;
	zone->modules.v = zone->code.v + count.zone.code.nr;
	zone->staying.v = zone->modules.v + count.zone.modules.nr;

	klp_hazards_fill(hazards, klp_tasks_target());
	klp_ranges_seal(&zone->code);
	klp_ranges_seal(&zone->modules);
	klp_ranges_seal(&zone->staying);
	klp_check_against(hazards);
}
