// SPDX-License-Identifier: GPL-2.0
/* A review that is not understood stops the run: to ignore it could load what was left out. */
#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/record.h"
#include "catchup/review.h"

#define SUFFIX		".review"
#define BLANKS		" \t"
#define ID_DIGITS_MIN	12

/* Return the value of the header @key, if @line is that one. */
static const char *value_of(const char *line, const char *key)
{
	if (strncasecmp(line, key, strlen(key)))
		return NULL;
	line += strlen(key);
	line += strspn(line, BLANKS);
	return *line == ':' ? line + 1 + strspn(line + 1, BLANKS) : NULL;
}

static bool is_commit_id(char *word)
{
	for (char *c = word; *c; c++)
		*c = tolower((unsigned char)*c);
	return strlen(word) >= ID_DIGITS_MIN && !word[strspn(word, "0123456789abcdef")];
}

static bool is_finding(char *word)
{
	return strchr(word, ':');
}

/* Returns false if a word is not valid. */
static bool add_words(struct strings *list, const char *text, bool (*is_valid)(char *word))
{
	AUTO_FREE char *copy = format("%s", text);

	for (char *rest = copy, *word; (word = strsep(&rest, BLANKS ","));) {
		if (*word && !is_valid(word))
			return false;
		if (*word)
			strings_add(list, word);
	}
	return true;
}

static bool starts_diff(const char *line)
{
	return after_prefix(line, "diff ") || after_prefix(line, "--- ") ||
	       after_prefix(line, "Index: ");
}

/* Returns NULL, or what is wrong with @line. */
static const char *read_line(struct review *review, const char *line)
{
	const char *commits = value_of(line, "Commits"), *accept = value_of(line, "Accept");
	const char *reason = value_of(line, "Leave-out");

	if (commits)
		return add_words(&review->commits, commits, is_commit_id) ? NULL :
		       "a commit's ID is at least 12 hexadecimal digits";
	if (accept)
		return *accept && add_words(&review->accepted, accept, is_finding) ? NULL :
		       "a finding is KIND:NAME, as the report gives it";
	if (reason && (!*reason || review->leave_out))
		return "Leave-out comes once, and with a reason";
	if (reason)
		review->leave_out = format("%s", reason);
	else if (*line && *line != '#')
		return "not Commits, Accept, Leave-out, a comment after '#', or a diff's start";
	return NULL;
}

int review_parse(struct review *review, const char *path, const struct input *input)
{
	*review = (struct review){ .path = format("%s", path) };
	for (size_t i = 0; i < input->n; i++) {
		const char *line = input->v[i], *error = NULL;

		review->has_diff |= starts_diff(line);
		if (!review->has_diff)
			error = read_line(review, line + strspn(line, BLANKS));
		else if (value_of(line, "Commits") || value_of(line, "Accept") ||
			 value_of(line, "Leave-out"))
			error = "this must come before the diff";
		if (error)
			return fail(ST_BAD_FILE, "%s: line %zu: %s", path, i + 1, error);
	}
	if (!review->leave_out == !(review->has_diff || review->accepted.n))
		return fail(ST_BAD_FILE, "%s: a review has either Leave-out, or Accept or a diff",
			    path);
	return ST_OK;
}

void review_free(struct review *review)
{
	free(review->path);
	strings_free(&review->commits);
	strings_free(&review->accepted);
	free(review->leave_out);
}

bool review_covers(const struct review *review, const char *id)
{
	for (size_t i = 0; i < review->commits.n; i++)
		if (after_prefix(id, review->commits.v[i]))
			return true;
	return false;
}

static int read_review(const char *dir, const char *name, struct map *reviews, struct strings *ids)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);
	AUTO_FREE char *id = format("%.*s", (int)strcspn(name, "."), name);
	AUTO(input_free) struct input input = {};
	struct review **review;
	struct stat st;

	if (!is_cve_id(id) || strcmp(name + strlen(id), SUFFIX))
		return fail(ST_BAD_FILE, "%s: a review's name is like CVE-2024-1086" SUFFIX, path);
	if (!stat(path, &st) && !S_ISREG(st.st_mode))
		return fail(ST_BAD_FILE, "%s: not a regular file", path);
	review = (struct review **)map_slot(reviews, id);
	*review = xzalloc(sizeof(**review));
	strings_add(ids, id);
	return input_read(&input, path) ?: review_parse(*review, path, &input);
}

int read_reviews(const char *dir, struct map *reviews, struct strings *ids)
{
	AUTO(strings_free) struct strings names = {};
	int err = file_list(dir, &names), status = ST_OK;

	if (err)
		return fail(ST_BAD_FILE, "%s: %s", dir, strerror(err));
	/* The directory may have a README and an editor's backups, but no misnamed review. */
	for (size_t i = 0; !status && i < names.n; i++)
		if ((ends_with(names.v[i], SUFFIX) || !strncasecmp(names.v[i], "CVE-", 4)) &&
		    !ends_with(names.v[i], "~"))
			status = read_review(dir, names.v[i], reviews, ids);
	return status;
}
