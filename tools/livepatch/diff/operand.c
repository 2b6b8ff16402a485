// SPDX-License-Identifier: GPL-2.0
/* Files, directories and quilt series. */
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "diff/input.h"
#include "diff/mail.h"
#include "diff/operand.h"

static bool has_type(const char *path, mode_t type)
{
	struct stat st;

	return !stat(path, &st) && (st.st_mode & S_IFMT) == type;
}

static int no_diff(const char *path, const struct input *input)
{
	return fail(ST_BAD_FILE, "%s: %s", input_name(path),
		    input->n ? "no unified diff in it; make one with git diff or diff -u" :
			       "empty, where a diff should be");
}

static int read_diff_file(const char *path, struct diffs *diffs)
{
	AUTO(input_free) struct input input = {};
	size_t had = diffs->n;

	return input_read(&input, path) ?: read_messages(&input, path, diffs) ?:
	       diffs->n == had ? no_diff(path, &input) : ST_OK;
}

/* Split a line of a series file into a name and options, up to a comment. */
static void split_entry(const char *line, struct strings *words)
{
	AUTO_FREE char *copy = format("%s", line);

	for (char *rest = copy, *word; (word = strsep(&rest, " \t")) && *word != '#';)
		if (*word)
			strings_add(words, word);
}

/* Quilt keeps the series file either with the patches or in the directory above them. */
static char *entry_path(const char *series, const char *entry)
{
	int dir = *entry == '/' ? 0 : basename(series) - series;
	AUTO_FREE char *below = format("%.*spatches/%s", dir, series, entry);
	AUTO_FREE char *beside = format("%.*s%s", dir, series, entry);

	if (!has_type(beside, S_IFREG) && has_type(below, S_IFREG))
		return format("%s", below);
	return format("%s", strcmp(beside, "-") ? beside : "./-");
}

static int read_entry(const char *series, size_t line, const struct strings *words,
		      struct diffs *diffs)
{
	AUTO_FREE char *path = entry_path(series, words->v[0]);
	size_t had = diffs->n;
	long strip = UNKNOWN;
	bool reverse = false;
	int status;

	for (size_t i = 1; i < words->n; i++) {
		const char *level = after_prefix(words->v[i], "-p");

		if (level && *level && strlen(level) < 4 && !level[strspn(level, "0123456789")])
			strip = atoi(level);
		else if (!strcmp(words->v[i], "-R"))
			reverse = true;
		else
			return fail(ST_BAD_FILE, "%s: line %zu: '%s' is neither -pNUMBER nor -R",
				    input_name(series), line, words->v[i]);
	}
	status = read_diff_file(path, diffs);
	for (size_t i = had; !status && i < diffs->n; i++) {
		diffs->v[i].strip = strip;
		if (reverse)
			diff_reverse(&diffs->v[i]);
	}
	return status;
}

static int read_series(const char *path, const struct input *input, struct diffs *diffs)
{
	size_t had = diffs->n;
	int status = ST_OK;

	for (size_t i = 0; !status && i < input->n; i++) {
		AUTO(strings_free) struct strings words = {};

		split_entry(input->v[i], &words);
		if (words.n)
			status = read_entry(path, i + 1, &words, diffs);
	}
	if (!status && diffs->n == had)
		return fail(ST_BAD_FILE, "%s: the series names no patch", path);
	return status;
}

/* True if a file that holds no diff looks like a quilt series. */
static bool is_series(const char *path, const struct input *input)
{
	if (path_ends_with(path, "series"))
		return true;
	for (size_t i = 0; i < input->n; i++) {
		AUTO(strings_free) struct strings words = {};
		AUTO_FREE char *first = NULL;

		split_entry(input->v[i], &words);
		if (!words.n)
			continue;
		first = entry_path(path, words.v[0]);
		return has_type(first, S_IFREG);
	}
	return false;
}

static int read_file(const char *path, struct diffs *diffs)
{
	AUTO(input_free) struct input input = {};
	size_t had = diffs->n;
	int status = input_read(&input, path) ?: read_messages(&input, input_name(path), diffs);

	if (status || diffs->n > had)
		return status;
	return is_series(path, &input) ? read_series(path, &input, diffs) : no_diff(path, &input);
}

static int read_directory(const char *dir, struct diffs *diffs)
{
	static const char * const places[] = { "series", "patches/series" };
	const char *slash = ends_with(dir, "/") ? "" : "/";
	AUTO(strings_free) struct strings names = {};
	int status = ST_OK, err;
	size_t had = diffs->n;

	for (size_t i = 0; i < ARRAY_SIZE(places); i++) {
		AUTO_FREE char *path = format("%s%s%s", dir, slash, places[i]);

		if (has_type(path, S_IFREG))
			return read_file(path, diffs);
	}
	err = file_list(dir, &names);
	if (err)
		return fail(ST_BAD_FILE, "%s: %s", dir, strerror(err));
	for (size_t i = 0; !status && i < names.n; i++) {
		AUTO_FREE char *path = format("%s%s%s", dir, slash, names.v[i]);

		if (ends_with(path, ".patch") || ends_with(path, ".diff"))
			status = read_diff_file(path, diffs);
	}
	if (!status && diffs->n == had)
		return fail(ST_BAD_FILE, "%s: a directory with no series, *.patch or *.diff", dir);
	return status;
}

int read_operand(const char *operand, struct diffs *diffs)
{
	if (strcmp(operand, "-") && has_type(operand, S_IFDIR))
		return read_directory(operand, diffs);
	return read_file(operand, diffs);
}
