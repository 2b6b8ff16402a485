// SPDX-License-Identifier: GPL-2.0
/*
 * The suspects are the fixes that touch a unit in which the finding was made. The first test that
 * any of them passes picks among them. If none does, they all stay.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "builder/blame.h"
#include "builder/declarations.h"
#include "builder/fixes.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/unit_fixes.h"
#include "extract/pair.h"

static bool changes_file(const struct build *build, const struct finding *finding, size_t fix)
{
	return strings_have(&build->series.fixes[fix].paths, finding->name);
}

static bool touches_unit(const struct build *build, const struct finding *finding, size_t fix)
{
	for (size_t i = 0; i < finding->nunits; i++)
		if (step_of(task_of_unit(finding->units[i]), fix))
			return true;
	return false;
}

static bool changes_symbol(const struct build *build, const struct finding *finding, size_t fix)
{
	for (size_t i = 0; i < build->ntasks; i++) {
		const struct step *step = step_of(build->tasks[i], fix);

		if (step && step_changes(step, finding->name))
			return true;
	}
	return false;
}

static bool uses_symbol(const struct build *build, const struct finding *finding, size_t fix)
{
	const struct answer *answer = &build->answers[fix];

	for_each_of(struct atom, atom, answer->atoms, answer->natoms) {
		if (!strcmp(atom->name, finding->name))
			return true;
		for (size_t i = 0; i < atom->nparts; i++)
			for_each_ref(ref, atom->parts[i])
				if (ref->to->name && !strcmp(ref->to->name, finding->name))
					return true;
	}
	return false;
}

/* The text of a run of lines, and of the lines above it in the same declaration at file scope. */
struct span {
	const char *top, *start, *end;
};

static struct span span_of(const struct blob *text, const struct line_range *lines)
{
	const char *at = text->data ?: "", *end = at + text->size;
	struct span span = { at, at };

	for (unsigned long number = 1; at < end && number < lines->first + lines->count; number++) {
		const char *stop = memchr(at, '\n', end - at) ?: end - 1;

		if (number < lines->first) {
			if (*at == '}' || (!strchr(" \t\n", *at) && stop > at && stop[-1] == ';'))
				span.top = stop + 1;
			span.start = stop + 1;
		}
		at = stop + 1;
	}
	span.end = at;
	return span;
}

static bool is_near(const struct blob *text, const struct line_range *lines, const char *word)
{
	struct span span = span_of(text, lines);

	return has_word(span.top, span.end - span.top, word);
}

/* True if @lines are inside one function, and have no directive that could reach beyond it. */
static bool is_in_function(const struct blob *text, const struct line_range *lines)
{
	struct span span = span_of(text, lines);

	return memmem(span.top, span.start - span.top, ")\n{\n", 4) &&
	       !memmem(span.start - 1, span.end - span.start + 1, "\n}", 2) &&
	       !memchr(span.start, '#', span.end - span.start);
}

/* Return a run of lines that the fix changes in a declaration which has the finding's name. */
static const struct fix_range *find_range(const struct build *build, const struct finding *finding,
					  size_t i)
{
	const struct fix *fix = &build->series.fixes[i];
	const char *space = strrchr(finding->name, ' ');
	AUTO_FREE char *stem = stem_of(space ? space + 1 : finding->name);
	/* Many functions use a type, so look for its definition. */
	AUTO_FREE char *word = format(space ? "%s {" : "%s", stem);

	for (const struct fix_range *range = fix->ranges; range < fix->ranges + fix->nranges;
	     range++) {
		const struct change *change = change_to(build, range->path);

		if (change && (!strcmp(range->path, finding->name) ||
			       is_near(&change->after, &range->after, word) ||
			       is_near(&change->before, &range->before, word)))
			return range;
	}
	return NULL;
}

static bool edits_near_name(const struct build *build, const struct finding *finding, size_t fix)
{
	return find_range(build, finding, fix);
}

/* True if the fix edits the source's function that the finding names, even if that is inlined. */
static bool edits_function(const struct build *build, const struct finding *finding, size_t i)
{
	const struct fix *fix = &build->series.fixes[i];

	for (const struct fix_range *range = fix->ranges; range < fix->ranges + fix->nranges;
	     range++) {
		const struct change *change = change_to(build, range->path);
		struct span span = change ? span_of(&change->after, &range->after) :
					    (struct span){};
		const char *body = change ? memmem(span.top, span.end - span.top, "\n{\n", 3) :
					    NULL;

		if (body && has_word(span.top, body - span.top, finding->name))
			return true;
	}
	return changes_symbol(build, finding, i);
}

/* A macro or another type may change a type from afar, but the body of a function cannot. */
static bool may_reach_name(const struct build *build, const struct finding *finding, size_t i)
{
	const struct fix *fix = &build->series.fixes[i];

	for (const struct fix_range *range = fix->ranges; range < fix->ranges + fix->nranges;
	     range++) {
		const struct change *change = change_to(build, range->path);

		if (!change || !is_in_function(&change->after, &range->after) ||
		    !is_in_function(&change->before, &range->before))
			return true;
	}
	return find_range(build, finding, i);
}

/* Keep only the fixes that pass @test. If none does, keep them all and return false. */
static bool narrow(const struct build *build, struct finding *finding,
		   bool (*test)(const struct build *, const struct finding *, size_t))
{
	size_t n = 0;

	for (size_t i = 0; i < finding->nfixes; i++)
		if (test(build, finding, finding->fixes[i]))
			finding->fixes[n++] = finding->fixes[i];
	finding->nfixes = n ?: finding->nfixes;
	return n;
}

/* Return the fix's first run of lines, if possible in the source file of the finding's unit. */
static const struct fix_range *first_range(const struct fix *fix, const struct finding *finding)
{
	for (size_t i = 0; finding->nunits && i < fix->nranges; i++)
		if (!strcmp(fix->ranges[i].path, finding->units[0]->source))
			return &fix->ranges[i];
	return fix->nranges ? fix->ranges : NULL;
}

void locate_finding(const struct build *build, struct finding *finding)
{
	const struct fix_range *range = NULL;
	const struct change *change;

	for (size_t i = 0; !range && i < finding->nfixes; i++)
		range = find_range(build, finding, finding->fixes[i]);
	if (!range && finding->nfixes == 1)
		range = first_range(&build->series.fixes[*finding->fixes], finding);
	if (!range)
		return;
	change = change_to(build, range->path);
	free(finding->file);
	finding->file = format("%s", range->path);
	finding->line = change && change->created ? range->after.first : range->before.first;
}

static void blame(const struct build *build, struct finding *finding)
{
	bool exact;

	for (size_t i = 0; i < build->series.nfixes; i++)
		if (build->series.fixes[i].state == FIX_APPLIED)
			*APPEND(finding->fixes, finding->nfixes) = i;
	narrow(build, finding, touches_unit);
	/* A unit of assembly is named after its file, but a header may be what changed it. */
	exact = (!finding->nunits && narrow(build, finding, changes_file)) ||
		(!strcmp(finding->kind, "state") && narrow(build, finding, edits_function)) ||
		narrow(build, finding, changes_symbol) || narrow(build, finding, uses_symbol);
	/* No later plan checks the blame for an accepted finding, so there it must not guess. */
	if (!exact && !finding->accepted && !strchr(finding->name, '/'))
		narrow(build, finding, edits_near_name);
	else if (!exact && (!strcmp(finding->kind, "layout") || !strcmp(finding->kind, "enum")))
		narrow(build, finding, may_reach_name);
	locate_finding(build, finding);
}

void blame_findings(struct build *build)
{
	for (size_t i = 0; i < build->plan.findings.n; i++)
		blame(build, &build->plan.findings.v[i]);
	for (size_t i = 0; i < build->plan.gaps.n; i++)
		blame(build, &build->plan.gaps.v[i]);
}
