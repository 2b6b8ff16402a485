// SPDX-License-Identifier: GPL-2.0
/* The summary names only the worst of the open CVEs. The JSON has them all. */
#include <string.h>
#include <time.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/text.h"
#include "base/unknown.h"
#include "catchup/earlier.h"
#include "catchup/report.h"
#include "output/json.h"

#define WORST_SHOWN	10
#define OLD_DAYS	30
#define DAY		(24 * 60 * 60)

static const char * const outcomes[] = {
	[OUTCOME_BUILT] = "built",
	[OUTCOME_UP_TO_DATE] = "up-to-date",
	[OUTCOME_NO_CHANGE] = "no-change",
};

static char *date_text(long when, const char *form)
{
	time_t seconds = when;
	const struct tm *parts = when == UNKNOWN ? NULL : gmtime(&seconds);
	char text[64];

	return parts && strftime(text, sizeof(text), form, parts) ? format("%s", text) : NULL;
}

static long days_since(long when)
{
	return when == UNKNOWN || when > time(NULL) ? 0 : (time(NULL) - when) / DAY;
}

static char *describe_age(long when)
{
	AUTO_FREE char *date = date_text(when, "%F");
	long days = days_since(when);

	return date ? format("%s, %ld day%s old", date, days, days == 1 ? "" : "s") :
		      format("an unknown date");
}

static bool is_open(const struct cve *cve)
{
	return cve->status != FIX_PATCHED && cve->status != FIX_NOT_AFFECTED;
}

/* A record that could not be read has no score either, but was not kept. */
static size_t count_unscored(const struct run *run)
{
	size_t n = 0;

	for_each_cve(cve, run)
		n += cve->record.score == NO_SCORE && cve->has_upstream_fix;
	return n;
}

void add_last_warnings(struct run *run, const struct strings *reviewed)
{
	size_t unscored = count_unscored(run);

	if (days_since(run->records_time) > OLD_DAYS)
		warn(run, "the records are %ld days old, so newer CVEs are missing",
		     days_since(run->records_time));
	if (run->request.catch_up.min_score && unscored)
		warn(run, "--min-score keeps %zu CVE%s with no score", unscored,
		     unscored == 1 ? "" : "s");
	for (size_t i = 0; i < reviewed->n; i++) {
		const struct review *review = map_get(&run->reviews, reviewed->v[i]);

		if (!find_cve(run, reviewed->v[i]))
			warn(run,
			     "%s is not used: the records do not say that this release lacks that fix",
			     review->path);
	}
	for (size_t i = 0; i < run->carried_ids.n; i++) {
		AUTO_FREE char *why = why_dropped(run, run->carried_ids.v[i]);

		if (why)
			warn(run, "an earlier patch has a fix of %s, which is now dropped: %s",
			     run->carried_ids.v[i], why);
	}
}

/* The highest score first, and then those with none, the newest first. */
static int worst_first(const void *a, const void *b)
{
	const struct cve *x = *(struct cve * const *)a, *y = *(struct cve * const *)b;

	if (x->record.score != y->record.score)
		return x->record.score < y->record.score ? 1 : -1;
	return strverscmp(y->record.id, x->record.id);
}

static void print_open(const struct run *run)
{
	AUTO_FREE char *to = version_text(&run->to);
	AUTO_FREE struct cve **open = NULL;
	size_t n = 0, closed = 0;

	for_each_cve(cve, run) {
		if (is_open(cve))
			*APPEND(open, n) = cve;
		closed += is_open(cve) && cve->has_upstream_fix;
	}
	if (!n)
		return;
	qsort(open, n, sizeof(*open), worst_first);
	say("Still open with the patch%s:", n > WORST_SHOWN ? ", the worst first" : "");
	for (size_t i = 0; i < n && i < WORST_SHOWN; i++) {
		const struct record *record = &open[i]->record;
		AUTO_FREE char *score = record->score == NO_SCORE ? format("-") :
								    format("%.1f", record->score);

		say("  %-15s %4s  %-12s  %s", record->id, score, fix_status_names[open[i]->status],
		    record->title ?: "");
		say("      %.300s", open[i]->reason);
	}
	if (n > WORST_SHOWN)
		say("  and %zu more, which --json lists", n - WORST_SHOWN);
	say("A reboot into Linux %s would fix %zu of those %zu.", to, closed, n);
}

void print_summary(const struct run *run)
{
	AUTO_FREE char *records = describe_age(run->records_time), *to = version_text(&run->to);
	AUTO_FREE char *tagged = describe_age(run->to_time);
	size_t counts[ARRAY_SIZE(fix_status_names)] = {};

	for_each_cve(cve, run)
		counts[cve->status]++;
	say("Read %zu records (%s) and the stable tree up to v%s (%s).", run->nrecords, records, to,
	    tagged);
	say("Linux %s lacks the fixes of %zu CVE%s%s", run->release, run->ncves,
	    run->ncves == 1 ? "" : "s", run->nunreadable ? ", or may; some records are damaged:" :
					run->ncves ? ":" : ".");
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		if (counts[i])
			say("  %5zu  %s", counts[i], fix_status_names[i]);
	print_open(run);
	if (run->outcome == OUTCOME_BUILT)
		say("Wrote %s, a cumulative patch. It has been built, not tested.", run->output);
	else if (run->outcome == OUTCOME_UP_TO_DATE)
		say("Nothing is new: %s is up to date.", run->output);
	else
		say("There is no fix that a patch can carry, so none was written.");
}

static void add_cve(json_t *item, const struct cve *cve)
{
	const struct commits *commits = cve->taken.n && !cve->rewrite ? &cve->taken : &cve->own;
	const struct record *record = &cve->record;
	AUTO_FREE char *fixed_in = version_text(&record->fixed_in);
	json_t *ids;

	add_text(item, "id", record->id);
	add_text(item, "status", fix_status_names[cve->status]);
	add_text(item, "reason", cve->reason);
	ids = add_array(item, "commits");
	for (size_t i = 0; i < commits->n; i++)
		add_text(ids, NULL, commits->v[i]->id);
	add_text(item, "title", record->title);
	json_object_set_new(item, "score", record->score == NO_SCORE ? json_null() :
								       json_real(record->score));
	add_text(item, "fixed_in", record->is_fixed_in_branch ? fixed_in : NULL);
	add_bool(item, "fixed_by_reboot", cve->has_upstream_fix);
	add_strings(item, "findings", &cve->findings);
	add_text(item, "review", cve->review ? cve->review->path : NULL);
}

static void add_dropped(json_t *array, const struct run *run)
{
	for (size_t i = 0; i < run->carried_ids.n; i++) {
		AUTO_FREE char *why = why_dropped(run, run->carried_ids.v[i]);
		json_t *item = why ? add_object(array, NULL) : NULL;

		if (!item)
			continue;
		add_text(item, "id", run->carried_ids.v[i]);
		add_text(item, "reason", why);
	}
}

void print_account_json(const struct run *run)
{
	AUTO_FREE char *records_time = date_text(run->records_time, "%FT%TZ");
	AUTO_FREE char *to_time = date_text(run->to_time, "%FT%TZ");
	AUTO_FREE char *to = version_text(&run->to), *tag = format("v%s", to);
	json_t *top = document_begin(), *records, *cves;

	add_text(top, "outcome", outcomes[run->outcome]);
	add_text(top, "release", run->release);
	add_text(top, "name", run->name);
	add_text(top, "version", run->version);
	add_text(top, "output", run->output);
	add_bool(top, "applied", run->applied);
	add_text(top, "to", tag);
	add_text(top, "to_date", to_time);
	records = add_object(top, "records");
	add_text(records, "date", records_time);
	add_number(records, "total", run->nrecords);
	add_number(records, "unaffected", run->nunaffected);
	add_number(records, "rejected", run->rejected.n);
	add_number(records, "unreadable", run->nunreadable);
	cves = add_array(top, "cves");
	for_each_cve(cve, run)
		add_cve(add_object(cves, NULL), cve);
	add_dropped(add_array(top, "dropped"), run);
	add_strings(top, "warnings", &run->warnings);
	document_end(top);
}
