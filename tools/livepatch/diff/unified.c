// SPDX-License-Identifier: GPL-2.0
/* The parser of diffs. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/unified.h"

#define DIGITS "0123456789"
#define LOST_LINES_MAX 3

struct parser {
	const struct passage *passage;
	size_t at;
};

/* Past the end, lines are empty. */
static const char *peek(const struct parser *p, size_t ahead)
{
	return p->at + ahead < p->passage->n ? p->passage->v[p->at + ahead] : "";
}

static bool at_end(const struct parser *p)
{
	return p->at >= p->passage->n;
}

static int fail_at_line(const struct parser *p, const char *why)
{
	return fail(ST_BAD_FILE, "%s: line %zu: %s", p->passage->name, p->passage->first + p->at,
		    why);
}

/* Decode a C-quoted name, which git and diff write for names with unusual characters. */
static char *unquote(const char *text)
{
	static const char letters[] = "abfnrtv", codes[] = "\a\b\f\n\r\t\v";
	char *name = xzalloc(strlen(text)), *out = name;

	for (text++; *text && *text != '"'; text++) {
		if (*text != '\\' || !text[1]) {
			*out++ = *text;
		} else if (strspn(++text, "01234567") >= 3) {
			*out++ = (text[0] - '0') << 6 | (text[1] - '0') << 3 | (text[2] - '0');
			text += 2;
		} else {
			const char *letter = strchr(letters, *text);

			*out++ = letter ? codes[letter - letters] : *text;
		}
	}
	return name;
}

/* A tab ends the name. If tabs were turned into blanks, the date that follows ends it. */
static size_t name_length(const char *text)
{
	size_t n = strcspn(text, "\t");

	for (const char *at = text; !text[n] && (at = strchr(at, ' ')); at++)
		if (strspn(at + 1, DIGITS) == 4 && at[5] == '-')
			n = at - text;
	while (n && text[n - 1] == ' ')
		n--;
	return n;
}

static char *read_name(const char *text)
{
	char *name = *text == '"' ? unquote(text) : format("%.*s", (int)name_length(text), text);

	if (strcmp(name, "/dev/null"))
		return name;
	free(name);
	return NULL;
}

static void set_name(struct edit *edit, enum side side, char *name)
{
	free(edit->name[side]);
	edit->name[side] = name;
}

static const char *read_number(const char *text, unsigned long *number)
{
	size_t n = strspn(text, DIGITS);

	*number = strtoul(text, NULL, 10);
	return n && n < 10 ? text + n : NULL;
}

static bool read_ranges(const char *text, struct hunk *hunk)
{
	for (enum side side = OLD; side <= NEW; side++) {
		text = after_prefix(text, side == OLD ? "@@ -" : " +");
		text = text ? read_number(text, &hunk->start[side]) : NULL;
		hunk->count[side] = 1;
		if (text && *text == ',')
			text = read_number(text + 1, &hunk->count[side]);
		if (!text)
			return false;
	}
	return after_prefix(text, " @@");
}

static bool at_names(const struct parser *p, size_t ahead)
{
	return after_prefix(peek(p, ahead), "--- ") && after_prefix(peek(p, ahead + 1), "+++ ");
}

/* True if more changed lines follow a complete hunk. A line of dashes is a mail signature. */
static bool overflows(const struct parser *p)
{
	size_t ahead = 0;
	const char *line;

	while (*peek(p, ahead) == ' ')
		ahead++;
	line = peek(p, ahead);
	if (after_prefix(line, "--") && !line[strspn(line, "- ")])
		return false;
	return (*line == '+' || *line == '-') && !at_names(p, ahead);
}

static int read_hunk(struct parser *p, struct hunk *hunk)
{
	unsigned long left[2];
	bool changes = false;

	if (!read_ranges(peek(p, 0), hunk))
		return fail_at_line(p, "a hunk must start with \"@@ -LINE,COUNT +LINE,COUNT @@\"");
	memcpy(left, hunk->count, sizeof(left));
	for (p->at++; left[OLD] || left[NEW] || *peek(p, 0) == '\\'; p->at++) {
		const char *line = peek(p, 0);
		/*
		 * Restore the leading blank that editors strip from an empty line or before a tab.
		 */
		AUTO_FREE char *whole = format("%s%s", !*line || *line == '\t' ? " " : "", line);

		/* Browsers and editors drop empty lines at the end. The source must have them. */
		hunk->cut_short = at_end(p);
		if (at_end(p) && (!changes || left[OLD] != left[NEW] || left[OLD] > LOST_LINES_MAX))
			return fail_at_line(p, "the diff ends in the middle of a hunk");
		if (!strchr(" -+\\", *whole))
			return fail_at_line(p,
					    "the hunk is cut short, or a mailer has wrapped a line");
		for (enum side side = OLD; side <= NEW; side++)
			if ((*whole == ' ' || *whole == mark_of(side)) && !left[side]--)
				return fail_at_line(p,
						    "the hunk does not have the lines that its @@ counts");
		changes |= *whole == '-' || *whole == '+';
		strings_add(&hunk->lines, whole);
	}
	if (overflows(p))
		return fail_at_line(p, "the hunk has more lines than its @@ counts");
	return changes ? ST_OK : fail_at_line(p, "the hunk that ends here changes nothing");
}

static bool find_hunk(struct parser *p)
{
	size_t ahead = 0;

	while (p->at + ahead < p->passage->n && !*peek(p, ahead))
		ahead++;
	if (!after_prefix(peek(p, ahead), "@@ "))
		return false;
	p->at += ahead;
	return true;
}

/* "diff -N" dates a missing file at the epoch, in local time. */
static bool has_epoch(const char *line)
{
	return strstr(line, "1970-01-01 ") || strstr(line, "1969-12-31 ");
}

static int read_names_and_hunks(struct parser *p, struct edit *edit)
{
	const char *heads[2] = { peek(p, 0), peek(p, 1) };
	int status = ST_OK;

	for (enum side side = OLD; side <= NEW && edit->kind == EDIT_IN_PLACE; side++)
		set_name(edit, side, read_name(heads[side] + strlen("--- ")));
	p->at += 2;
	while (!status && find_hunk(p))
		status = read_hunk(p, APPEND(edit->hunks, edit->nhunks));
	if (status)
		return status;
	if (!edit->nhunks)
		return fail_at_line(p, "a hunk must follow the names of the files");
	for (enum side side = OLD; side <= NEW; side++)
		if (has_epoch(heads[side]) && !edit->hunks->start[side] &&
		    !edit->hunks->count[side])
			set_name(edit, side, NULL);
	return ST_OK;
}

/* Parse "a/NAME b/NAME". If the names differ, later header lines give them again. */
static void read_git_names(const char *text, struct edit *edit)
{
	size_t half = strlen(text) / 2;
	AUTO_FREE char *first = format("%.*s", (int)half, text);

	edit->name[OLD] = read_name(first);
	edit->name[NEW] = read_name(text + half + (text[half] == ' '));
}

/* Parse "rename from" and similar lines. They never have "a/" or "b/", so add @prefix. */
static bool read_move(const char *line, const char *verb, const char *prefix, struct edit *edit)
{
	const char *rest = after_prefix(line, verb);

	for (enum side side = OLD; rest && side <= NEW; side++) {
		const char *text = after_prefix(rest, side == OLD ? " from " : " to ");
		AUTO_FREE char *name = text ? read_name(text) : NULL;

		if (name) {
			set_name(edit, side, format("%s%s", prefix, name));
			return true;
		}
	}
	return false;
}

static bool is_git_remark(const char *line)
{
	static const char * const starts[] = {
		"index ", "old mode ", "new mode ", "similarity index ", "dissimilarity index ",
	};

	for (size_t i = 0; i < ARRAY_SIZE(starts); i++)
		if (after_prefix(line, starts[i]))
			return true;
	return false;
}

static int read_git_edit(struct parser *p, const char *names, struct edit *edit)
{
	const char *first = names + (*names == '"');
	const char *prefix = *first && first[1] == '/' ? "a/" : "";
	bool says_something = false;

	read_git_names(names, edit);
	for (p->at++;; p->at++) {
		const char *line = peek(p, 0);

		if (after_prefix(line, "new file mode "))
			set_name(edit, OLD, NULL);
		else if (after_prefix(line, "deleted file mode "))
			set_name(edit, NEW, NULL);
		else if (read_move(line, "rename", prefix, edit))
			edit->kind = EDIT_RENAME;
		else if (read_move(line, "copy", prefix, edit))
			edit->kind = EDIT_COPY;
		else if (!is_git_remark(line))
			break;
		if (ends_with(line, " 120000") || ends_with(line, " 160000"))
			return fail_at_line(p,
					    "a live patch cannot change a symbolic link or a submodule");
		says_something |= !after_prefix(line, "index ");
	}
	if (at_names(p, 0))
		return read_names_and_hunks(p, edit);
	if (after_prefix(peek(p, 0), "Binary files ") || after_prefix(peek(p, 0), "GIT binary"))
		return fail_at_line(p, "a live patch cannot change a binary file; leave it out");
	return says_something ? ST_OK : fail_at_line(p, "the file's changes are missing");
}

/* Return why a line between edits cannot be skipped as plain text; or NULL. */
static const char *why_not_ignorable(const struct parser *p)
{
	const char *line = peek(p, 0);
	struct hunk hunk;

	if (read_ranges(line, &hunk))
		return "a hunk with no file's name before it; is the one above it damaged?";
	if (after_prefix(line, "diff --cc ") || after_prefix(line, "diff --combined "))
		return "the diff of a merge cannot be applied; compare with one parent";
	if (after_prefix(line, "*** ") && after_prefix(peek(p, 1), "--- ") &&
	    after_prefix(peek(p, 2), "********"))
		return "a context diff; make a unified one, with diff -u";
	if (after_prefix(line, "Binary files ") && ends_with(line, " differ"))
		return "a live patch cannot change a binary file; leave it out";
	if (*line == '\033' && (strstr(line, "mdiff --git ") || strstr(line, "m--- ")))
		return "the diff is coloured; make it with --color=never";
	return NULL;
}

static int check_names(const struct parser *p, const struct edit *edit)
{
	if (edit->kind == EDIT_IN_PLACE ? edit->name[OLD] || edit->name[NEW] :
					  edit->name[OLD] && edit->name[NEW])
		return ST_OK;
	return fail_at_line(p, "the change that ends here lacks a file's name");
}

int read_unified(const struct passage *passage, struct diff *diff)
{
	struct parser p = { passage };
	int status = ST_OK;

	while (!status && !at_end(&p)) {
		const char *line = peek(&p, 0), *names = after_prefix(line, "diff --git ");
		struct edit *edit;

		if (names || at_names(&p, 0)) {
			edit = APPEND(diff->edits, diff->nedits);
			status = (names ? read_git_edit(&p, names, edit) :
					  read_names_and_hunks(&p, edit)) ?: check_names(&p, edit);
			continue;
		}
		if (why_not_ignorable(&p))
			return fail_at_line(&p, why_not_ignorable(&p));
		if (after_prefix(line, "Only in ") && strstr(line, ": "))
			note("%s: the diff lacks a file, as it was made without diff -N: %s",
			     passage->name, line);
		if (!diff->nedits)
			strings_add(&diff->prose, line);
		p.at++;
	}
	return status;
}
