// SPDX-License-Identifier: GPL-2.0
/*
 * A hunk goes where GNU patch would put it. "git apply" would forget how far the previous hunk had
 * moved, and would take the nearest of several similar pieces of code without a word.
 */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "diff/limits.h"
#include "diff/place.h"

/* The search for a hunk's closest likeness takes time in proportion to its size. */
#define COMPARED_LINES_MAX 1000

/* The lines that one side of a hunk expects in the file. */
struct pattern {
	struct strings lines;
	size_t first, end;	/* as in struct place */
	long leading;		/* the number of context lines before the first change */
	long stated;		/* the line at which the diff says that they start */
	bool at_start, at_end;	/* they must be at that end of the file */
};

struct matches {
	size_t n;
	long nearest, distance;
};

typedef int compare_fn(const char *a, const char *b);

bool lacks_newline(const struct hunk *hunk, size_t i)
{
	return i + 1 < hunk->lines.n && *hunk->lines.v[i + 1] == '\\';
}

static void pattern_free(struct pattern *pattern)
{
	strings_free(&pattern->lines);
}

/*
 * A hunk has less context on one side only if the file ends there. Fuzz first lifts that condition,
 * and then drops context lines.
 */
static struct pattern make_pattern(const struct search *search, const struct hunk *hunk,
				   enum side side, long fuzz)
{
	struct pattern pattern = { .end = hunk->lines.n };
	long leading = 0, trailing = 0, kept;
	char **v = hunk->lines.v;

	while (*v[leading] == ' ')
		leading++;
	for (size_t i = pattern.end - 1; *v[i] == ' ' || *v[i] == '\\'; i--)
		trailing += *v[i] == ' ';
	kept = (leading > trailing ? leading : trailing) - fuzz;
	kept = kept > 0 ? kept : 0;
	pattern.at_start = leading < kept && hunk->start[OLD] <= 1;
	pattern.at_end = trailing < kept;
	pattern.leading = leading < kept ? leading : kept;
	pattern.first = leading - pattern.leading;
	while (trailing > kept)
		trailing -= *v[--pattern.end] == ' ';
	pattern.stated = (long)hunk->start[side] - !!hunk->count[side] + pattern.first;

	for (size_t i = pattern.first; i < pattern.end; i++)
		if (*v[i] == ' ' || *v[i] == mark_of(side))
			*APPEND(pattern.lines.v, pattern.lines.n) =
				format("%s%s", v[i] + 1, lacks_newline(hunk, i) ? "" : search->eol);
	return pattern;
}

static int compare_without_spaces(const char *a, const char *b)
{
	for (;; a++, b++) {
		while (isspace((unsigned char)*a))
			a++;
		while (isspace((unsigned char)*b))
			b++;
		if (*a != *b || !*a)
			return *a - *b;
	}
}

static struct matches find_matches(const struct search *search, const struct pattern *pattern,
				   compare_fn *compare)
{
	long last = (long)search->file->n - (long)pattern->lines.n;
	struct matches matches = {};

	for (long line = search->from; line <= last; line++) {
		long distance = labs(line - pattern->stated - search->offset);
		size_t i = 0;

		if ((pattern->at_start && line) || (pattern->at_end && line != last))
			continue;
		while (i < pattern->lines.n &&
		       !compare(search->file->v[line + i], pattern->lines.v[i]))
			i++;
		if (i == pattern->lines.n && (!matches.n++ || distance <= matches.distance)) {
			matches.nearest = line;
			matches.distance = distance;
		}
	}
	return matches;
}

/* Look for one side of @hunk in the whole file, whatever the other hunks did. */
static struct matches find_anywhere(const struct search *search, const struct hunk *hunk,
				    enum side side, long fuzz, compare_fn *compare)
{
	AUTO(pattern_free) struct pattern pattern = make_pattern(search, hunk, side, fuzz);
	struct search whole = *search;

	whole.from = 0;
	pattern.at_start = false;
	pattern.at_end = false;
	return pattern.lines.n ? find_matches(&whole, &pattern, compare) : (struct matches){};
}

static char *quote_line(const char *line)
{
	line += strspn(line, " \t");
	return format("'%.*s'", (int)strcspn(line, "\r\n"), line);
}

/* Show the line nearest to the change that differs, if @pattern is at @line of the file. */
static char *show_difference(const struct search *search, const struct pattern *pattern, long line)
{
	AUTO_FREE char *found = NULL;
	AUTO_FREE char *wanted = NULL;
	long best = -1;

	for (long i = 0; i < (long)pattern->lines.n; i++) {
		if (line + i < 0 || line + i >= (long)search->file->n ||
		    !strcmp(search->file->v[line + i], pattern->lines.v[i]))
			continue;
		if (best < 0 || labs(i - pattern->leading) < labs(best - pattern->leading))
			best = i;
	}
	if (best < 0)
		return format("the file does not start or end where the diff has it");
	found = quote_line(search->file->v[line + best]);
	wanted = quote_line(pattern->lines.v[best]);
	return format("line %ld is %s, where the diff has %s", line + best + 1, found, wanted);
}

/* Return the line at which most of @pattern matches, or else the line that the diff gives. */
static long find_likeness(const struct search *search, const struct pattern *pattern)
{
	long stated = pattern->stated + search->offset, best = stated;
	size_t n = pattern->lines.n, most = 0;

	for (long line = 0; n <= COMPARED_LINES_MAX && line + n <= search->file->n; line++) {
		size_t same = 0;

		for (size_t i = 0; i < n; i++)
			same += !strcmp(search->file->v[line + i], pattern->lines.v[i]);
		if (same > most || (same == most && labs(line - stated) < labs(best - stated))) {
			most = same;
			best = line;
		}
	}
	return 2 * most >= n ? best : stated;
}

static void set_place(struct place *place, const struct pattern *pattern, long line)
{
	*place = (struct place){ pattern->first, pattern->end, line, line - pattern->stated };
}

/* Return the least fuzz with which the hunk fits in exactly one place, or 0 if there is none. */
static unsigned int find_fuzz(const struct search *search, const struct hunk *hunk,
			      struct place *place)
{
	for (unsigned int fuzz = 1; fuzz <= FUZZ_MAX; fuzz++) {
		AUTO(pattern_free) struct pattern old = make_pattern(search, hunk, OLD, fuzz);
		struct matches matches = find_matches(search, &old, strcmp);
		struct matches new = find_anywhere(search, hunk, NEW, fuzz, strcmp);

		if (!old.lines.n || matches.n > 1)
			return 0;
		if (new.n && (!matches.n || new.distance <= matches.distance))
			return 0;
		if (matches.n) {
			set_place(place, &old, matches.nearest);
			return fuzz;
		}
	}
	return 0;
}

/* For a hunk that does not fit as it is: place it with fuzz if that is allowed, or say why not. */
static bool place_inexactly(const struct search *search, const struct hunk *hunk,
			    const struct pattern *old, struct place *place)
{
	unsigned int fuzz = find_fuzz(search, hunk, place);
	long line = fuzz ? old->stated + place->offset : find_likeness(search, old);
	AUTO_FREE char *difference = show_difference(search, old, line);
	const char *why = NULL;

	if (find_anywhere(search, hunk, NEW, 0, strcmp).n) {
		why = "is applied already";
	} else if (fuzz && !hunk->cut_short && fuzz <= search->fuzz) {
		place->remark = format("went to line %ld with fuzz %u: %s", line + 1, fuzz,
				       difference);
		return true;
	} else if (find_anywhere(search, hunk, OLD, 0, strcmp).n) {
		why = "does not apply: it is out of order, or its context is uneven";
	} else if (find_anywhere(search, hunk, OLD, 0, compare_without_spaces).n) {
		why = "does not apply: its white space differs, as when tabs become blanks";
	} else if (hunk->cut_short) {
		why = "does not apply: the diff ends in the middle of a hunk";
	}

	if (why)
		place->remark = format("%s", why);
	else if (fuzz)
		place->remark = format("%s: %s; refresh the diff, or use --fuzz %u",
				       "does not apply: the lines around it differ", difference,
				       fuzz);
	else
		place->remark = format("does not apply: %s", difference);
	return false;
}

bool place_hunk(const struct search *search, const struct hunk *hunk, struct place *place)
{
	AUTO(pattern_free) struct pattern old = make_pattern(search, hunk, OLD, 0);
	struct matches matches = find_matches(search, &old, strcmp), new;
	struct search unmoved = { search->file, search->eol };

	*place = (struct place){};
	if (!matches.n)
		return place_inexactly(search, hunk, &old, place);
	set_place(place, &old, matches.nearest);
	if (!place->offset || !old.lines.n)
		return true;

	/* A hunk that moved may have matched a similar piece of code, and not the intended one. */
	matches = find_anywhere(&unmoved, hunk, OLD, 0, strcmp);
	new = find_anywhere(&unmoved, hunk, NEW, 0, strcmp);
	if (new.n && new.distance < matches.distance) {
		place->remark = format("is applied already, though it would fit again further off");
		return false;
	}
	if (matches.n > 1)
		place->remark = format("has moved, and fits in %zu places; it went to line %ld",
				       matches.n, place->line + 1);
	return true;
}
