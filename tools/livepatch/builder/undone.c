// SPDX-License-Identifier: GPL-2.0
/* A later fix may take one back by name, by its lines, or by its effect on the code. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/undone.h"
#include "builder/unit_fixes.h"
#include "extract/source.h"

/* Return @path as the applied @fix leaves it; or NULL if it does not change that file. */
static const struct blob *text_after(const struct fix *fix, const char *path)
{
	for (size_t i = 0; fix->state == FIX_APPLIED && i < fix->paths.n; i++)
		if (!strcmp(fix->paths.v[i], path))
			return &fix->texts[i];
	return NULL;
}

static size_t count_line(const struct blob *text, const char *line, size_t length)
{
	const char *end = text->data + text->size;
	size_t n = 0;

	for (const char *at = text->data; at && (at = memmem(at, end - at, line, length)); at++)
		n++;
	return n;
}

/*
 * Look at the lines of @from that @to has a different number of. Returns true if @last differs from
 * @before in one of those too, and sets @any if there is such a line at all.
 */
static bool has_lasting_line(const struct blob *from, const struct blob *to,
			     const struct blob *before, const struct blob *last, bool *any)
{
	const char *at = from->data, *end = at + from->size;
	size_t same = 0, tail = 0;

	while (same < from->size && same < to->size && at[same] == to->data[same])
		same++;
	while (tail < from->size - same && tail < to->size - same &&
	       end[-1 - (ptrdiff_t)tail] == to->data[to->size - 1 - tail])
		tail++;
	while (same && at[same - 1] != '\n')
		same--;
	for (at += same; at < end - tail; at = next_line(at, end)) {
		const char *line = at, *stop = next_line(at, end);

		while (line < stop && strchr(" \t{}\n", *line))
			line++;
		if (line == stop ||
		    count_line(from, line, stop - line) == count_line(to, line, stop - line))
			continue;
		*any = true;
		if (count_line(before, line, stop - line) != count_line(last, line, stop - line))
			return true;
	}
	return false;
}

/*
 * True if no line that @fix adds to its file number @i, or takes from it, is still so at the end.
 */
static bool lines_are_undone(const struct build *build, const struct fix *fix, size_t i)
{
	const struct fix *first = build->series.fixes, *end = first + build->series.nfixes;
	const struct change *net = change_to(build, fix->paths.v[i]);
	const struct blob *before = &net->before, *after = &fix->texts[i];
	bool changed_later = false, any = false;

	for (const struct fix *other = first; other < end; other++) {
		const struct blob *text = text_after(other, net->path);

		if (text && other < fix)
			before = text;
		if (!text || other <= fix)
			continue;
		changed_later = true;
		/* A later part of the same CVE's fix may rewrite this one. */
		for (size_t j = 0; j < fix->cves.n; j++)
			if (strings_have(&other->cves, fix->cves.v[j]))
				return false;
	}
	return changed_later && before->size && after->size &&
	       !has_lasting_line(after, before, before, &net->after, &any) &&
	       !has_lasting_line(before, after, before, &net->after, &any) && any;
}

char *why_undone(const struct build *build, size_t i)
{
	const struct fix *fix = &build->series.fixes[i];
	AUTO_FREE char *revert = format("Revert \"%s\"", fix->subject ?: "");

	for (const struct fix *later = fix + 1; later < build->series.fixes + build->series.nfixes;
	     later++)
		if (later->state == FIX_APPLIED && later->subject &&
		    after_prefix(later->subject, revert))
			return format("a later fix reverts it");
	for (size_t j = 0; j < fix->paths.n; j++)
		if (!change_to(build, fix->paths.v[j]) || lines_are_undone(build, fix, j))
			return format("another fix undoes its change to %s", fix->paths.v[j]);
	for_each_unit(unit, &build->plan) {
		const struct step *step = step_of(task_of_unit(unit), i);

		if (step && step->undone)
			return format("another fix undoes its change to %s", step->undone);
	}
	return NULL;
}
