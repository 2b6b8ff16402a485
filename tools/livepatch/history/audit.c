// SPDX-License-Identifier: GPL-2.0
/*
 * A moment lies between two looks at the kernel, and a CVE counts as fixed only if both show it.
 * If the clock was set back, it lies between several pairs, and then all must agree.
 */
#include <string.h>

#include "base/isotime.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "history/audit.h"
#include "history/replay.h"

/* Two looks in a row. */
struct span {
	json_t *from, *to;
	bool gap, own;
};

struct auditor {
	struct replay replay;
	long time, first, last;
	struct span *spans;
	size_t n;
};

#define SPANS_MAX 64

static void find_spans(struct replay *replay, json_t *event)
{
	struct auditor *auditor = (struct auditor *)replay;
	long time = member_number(event, "time");

	if (!event_kernel(event))
		return;
	auditor->first = auditor->first ?: time;
	auditor->last = time;
	if (replay->last_look && member_number(replay->last_look, "time") <= auditor->time &&
	    auditor->time < time && auditor->n < SPANS_MAX)
		*APPEND(auditor->spans, auditor->n) = (struct span){
			json_incref(replay->last_look), json_incref(event), replay->gap,
			is_own_work(replay, event)
		};
}

static const json_t *find_patch(const json_t *kernel, const char *name)
{
	const json_t *patches = json_object_get(kernel, "patches");

	for (size_t i = 0; name && i < json_array_size(patches); i++)
		if (!strcmp(member_text(json_array_get(patches, i), "name"), name))
			return json_array_get(patches, i);
	return NULL;
}

/* True if one load of one patch fixes @cve in both looks. */
static bool same_fixer(const json_t *from, const json_t *to, const char *cve)
{
	const json_t *names = fixers_of(from, cve);

	for (size_t i = 0; i < json_array_size(names); i++) {
		const char *name = json_string_value(json_array_get(names, i));

		if (json_equal(find_patch(from, name), find_patch(to, name)))
			return true;
	}
	return false;
}

/* Return 1, 0 or UNKNOWN. For UNKNOWN, set *@why to what happened between the two looks. */
static long judge_span(const struct span *span, long time, const char *cve, const char **why)
{
	const json_t *from = event_kernel(span->from), *to = event_kernel(span->to);
	bool was = fixers_of(from, cve), is = fixers_of(to, cve);
	/* A transition that was rolled back leaves no trace, but some tasks had switched. */
	bool reversed = event_is(span->to, "step") && member_number(span->to, "status");

	*why = "the journal is damaged";
	if (span->gap)
		return UNKNOWN;
	*why = event_is(span->from, "shutdown") ? "the system was shut down and booted" :
						  "the system went down unseen, and booted";
	if (!same_boot(from, to))
		return !is && time >= member_number(to, "booted") ? 0 : UNKNOWN;
	*why = span->own ? "klpctl was changing the patches" :
			   "the patches changed in a way that klpctl did not see";
	if (!was && !is)
		return 0;
	return was && is && !reversed && (span->own || same_fixer(from, to, cve)) ? 1 : UNKNOWN;
}

static char *describe_span(const char *why, const struct span *span)
{
	AUTO_FREE char *from = iso_time(member_number(span->from, "time"));
	AUTO_FREE char *to = iso_time(member_number(span->to, "time"));

	return format("%s between %s and %s", why, from, to);
}

static char *describe_outside(const struct auditor *auditor)
{
	bool early = auditor->time < auditor->first;
	AUTO_FREE char *edge = iso_time(early ? auditor->first : auditor->last);

	if (!auditor->first)
		return format("there is no history");
	return format("the history %s at %s", early ? "begins" : "ends", edge);
}

static void judge(struct verdict *verdict, const struct auditor *auditor)
{
	verdict->fixed = UNKNOWN;
	if (!auditor->n) {
		verdict->reason = describe_outside(auditor);
		return;
	}
	for (size_t i = 0; i < auditor->n && !verdict->reason; i++) {
		const struct span *span = &auditor->spans[i];
		const char *why;
		long fixed = judge_span(span, auditor->time, verdict->cve, &why);

		if (fixed == UNKNOWN)
			verdict->reason = describe_span(why, span);
		else if ((i && fixed != verdict->fixed) || i + 1 == SPANS_MAX)
			verdict->reason = format("the clock was set back, so that time came again");
		verdict->fixed = verdict->reason ? UNKNOWN : fixed;
	}
	if (verdict->fixed == 1)
		array_texts(fixers_of(event_kernel(auditor->spans->from), verdict->cve),
			    &verdict->patches);
	else if (!verdict->fixed)
		verdict->reason = format("no patch that fixes it was in effect");
}

int audit(struct verdicts *verdicts, const char *root, long time, const struct strings *cves)
{
	struct auditor auditor = { { find_spans }, time };
	AUTO(strings_free) struct strings around = {};
	int status = replay_history(&auditor.replay, root);

	if (!cves->n && auditor.n) {
		const json_t *from = event_kernel(auditor.spans->from);

		fixed_only_in(from, NULL, &around);
		fixed_only_in(event_kernel(auditor.spans->to), from, &around);
		cves = &around;
	}
	for (size_t i = 0; i < cves->n && !status; i++) {
		struct verdict *verdict = APPEND(verdicts->v, verdicts->n);

		verdict->cve = format("%s", cves->v[i]);
		judge(verdict, &auditor);
	}
	for (size_t i = 0; i < auditor.n; i++) {
		json_decref(auditor.spans[i].from);
		json_decref(auditor.spans[i].to);
	}
	free(auditor.spans);
	return status;
}

void verdicts_free(struct verdicts *verdicts)
{
	for (size_t i = 0; i < verdicts->n; i++) {
		free(verdicts->v[i].cve);
		free(verdicts->v[i].reason);
		strings_free(&verdicts->v[i].patches);
	}
	free(verdicts->v);
	*verdicts = (struct verdicts){};
}
