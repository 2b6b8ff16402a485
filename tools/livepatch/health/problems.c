// SPDX-License-Identifier: GPL-2.0
/* Finding the problems in an inventory. */
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/text.h"
#include "base/unknown.h"
#include "health/problems.h"
#include "loaded/faults.h"
#include "package/status.h"
#include "running/keys.h"

const char * const problem_names[NR_PROBLEM_KINDS] = {
	[PROBLEM_STUCK] = "stuck",
	[PROBLEM_FAULTED] = "faulted",
	[PROBLEM_INEFFECTIVE] = "ineffective",
	[PROBLEM_STALE] = "stale",
	[PROBLEM_SKIPPED] = "skipped",
	[PROBLEM_UNREADABLE] = "unreadable",
	[PROBLEM_DIFFERS] = "differs",
	[PROBLEM_UNAPPLIED] = "unapplied",
	[PROBLEM_LOST] = "lost",
	[PROBLEM_UNTRUSTED] = "untrusted",
};

/* Add a problem, which takes ownership of @text. */
static void add(struct problems *problems, enum problem_kind kind, const char *patch, char *text)
{
	*APPEND(problems->v, problems->n) =
		(struct problem){ kind, patch ? format("%s", patch) : NULL, text };
}

/*
 * True if @patch lists CVEs and all of them are still fixed. Overriding such a patch is the normal
 * way to update it, and is not a problem.
 */
static bool is_superseded(const struct patches *patches, const struct patch *patch)
{
	for (size_t i = 0; i < patch->about.cves.n; i++)
		if (!cve_is_fixed(patches, patch->about.cves.v[i]))
			return false;
	return patch->about.cves.n;
}

static void check_loaded(struct problems *problems, const struct patches *patches,
			 const struct patch *patch)
{
	const char *name = patch->name;

	if (is_transitioning(patch->state)) {
		AUTO_FREE char *age = NULL;

		if (patch->transition_ms != UNKNOWN)
			age = format(", after %.1fs", patch->transition_ms / 1000.0);
		add(problems, PROBLEM_STUCK, name,
		    format("%s is still %s%s; see 'klpctl why'", name, state_names[patch->state],
			   age ?: ""));
	}
	if (patch->faults > 0)
		add(problems, PROBLEM_FAULTED, name,
		    format("%s has had %ld fault%s in its code; the last: %s", name, patch->faults,
			   patch->faults == 1 ? "" : "s", patch->last_fault ?: "-"));
	else if (patch->last_fault)
		add(problems, PROBLEM_FAULTED, name,
		    format("%s has had a fault, according to the kernel log: %s", name,
			   patch->last_fault));
	if (patch->effect == EFFECT_STALE)
		add(problems, PROBLEM_STALE, name,
		    format("%s is stale, and not in effect: %s", name, patch->effect_reason));
	if (patch->effect == EFFECT_UNBOUND ||
	    (patch->effect == EFFECT_OVERRIDDEN && !is_superseded(patches, patch)))
		add(problems, PROBLEM_INEFFECTIVE, name,
		    format("%s is not in effect: %s", name, patch->effect_reason));
}

static void check_installed(struct problems *problems, const struct installed_file *installed)
{
	const struct step *step = installed->step;
	enum problem_kind kind = installed->action == ACTION_SKIPPED ? PROBLEM_SKIPPED :
				 installed->action == ACTION_STALE ? PROBLEM_STALE :
								     PROBLEM_UNREADABLE;

	if (step->skip_reason)
		add(problems, kind, step->installed->name,
		    format("%s%s", step->problem,
			   step->entry ? "; its earlier file boots in its place" : ""));
}

/* True if a patch that the next boot leaves in force names @cve. */
static bool boots_with_fix(const struct inventory *all, const char *cve)
{
	for (size_t i = 0; i < all->plan.n; i++)
		if (step_ends_in_force(&all->plan.v[i]) &&
		    strings_have(&all->files[i].about.cves, cve))
			return true;
	return false;
}

/* An installed patch that a cumulative one replaces is harmless only if its fixes live on. */
static void check_replaced(struct problems *problems, const struct inventory *all,
			   const struct installed_file *installed)
{
	const char *name = installed->step->installed->name;

	if (installed->action != ACTION_REPLACED)
		return;
	for (size_t i = 0; i < installed->about.cves.n; i++) {
		const char *cve = installed->about.cves.v[i];

		if (!cve_is_fixed(&all->patches, cve) && !boots_with_fix(all, cve))
			add(problems, PROBLEM_LOST, name,
			    format("%s is not fixed: %s %s; to accept that, uninstall %s", cve,
				   "a cumulative patch that lacks the fix replaces", name, name));
	}
}

static void check_signature(struct problems *problems, const struct step *step)
{
	AUTO(image_close) struct image file = {};
	AUTO_FREE char *why = NULL;

	if (step_ends_in_force(step) && why_signatures_count() &&
	    !image_open(&file, step->entry->path, IMAGE_PATCH))
		why = why_signature_fails(&file);
	if (why)
		add(problems, PROBLEM_UNTRUSTED, step->entry->name,
		    format("%s will be refused at boot: %s", step->entry->name, why));
}

static void check_next_boot(struct problems *problems, const struct plan *plan)
{
	AUTO(strings_free) struct strings sentences = {};

	plan_differences(plan, &sentences);
	for (size_t i = 0; i < sentences.n; i++) {
		/* Each sentence starts with the name of its patch. */
		AUTO_FREE char *name = format("%.*s", (int)strcspn(sentences.v[i], " "),
					      sentences.v[i]);

		add(problems, PROBLEM_DIFFERS, name, format("%s", sentences.v[i]));
	}
}

void problems_find(struct problems *problems, const struct inventory *all)
{
	char *unapplied = all->have_store ? package_problem(all->store.root) : NULL;

	if (core_is_locked_up())
		add(problems, PROBLEM_STUCK, NULL,
		    format(LOCKED_UP ", so no module loads until a reboot"));
	for (size_t i = 0; i < all->patches.n; i++)
		check_loaded(problems, &all->patches, &all->patches.v[i]);
	for (size_t i = 0; i < all->plan.n; i++) {
		check_installed(problems, &all->files[i]);
		check_replaced(problems, all, &all->files[i]);
		check_signature(problems, &all->plan.v[i]);
	}
	if (all->have_store)
		check_next_boot(problems, &all->plan);
	else
		add(problems, PROBLEM_UNREADABLE, NULL,
		    format("the store cannot be read, so what would boot is not known"));
	if (unapplied)
		add(problems, PROBLEM_UNAPPLIED, NULL, unapplied);
}

void warn_of_overridden_patches(void)
{
	AUTO(patches_free) struct patches patches = {};
	AUTO(problems_free) struct problems problems = {};

	patches_read_loaded(&patches);
	for (size_t i = 0; i < patches.n; i++)
		if (patches.v[i].effect == EFFECT_OVERRIDDEN)
			check_loaded(&problems, &patches, &patches.v[i]);
	for (size_t i = 0; i < problems.n; i++)
		if (problems.v[i].kind == PROBLEM_INEFFECTIVE)
			note("warning: %s", problems.v[i].text);
}

void problems_free(struct problems *problems)
{
	for (size_t i = 0; i < problems->n; i++) {
		free(problems->v[i].patch);
		free(problems->v[i].text);
	}
	free(problems->v);
}

long is_healthy(const struct inventory *all, const struct problems *problems)
{
	if (problems->n)
		return false;
	return all->patches.n && is_stacked(all->patches.v) && !can_watch_faults() ? UNKNOWN : true;
}
