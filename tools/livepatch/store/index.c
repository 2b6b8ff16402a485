// SPDX-License-Identifier: GPL-2.0
/* Parsing and printing an index. Documentation/livepatch/boot.rst has its syntax. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "store/index.h"

#define NUMBER_DIGITS	9
#define DIGITS		"0123456789"
#define SPACES		" \t\r\n"

static const char * const trust_words[NR_TRUSTS] = {
	[TRUST_NEW] = "new",
	[TRUST_RAN] = "ran",
	[TRUST_PROVEN] = "proven",
};

static const char * const boot_state_words[NR_BOOT_STATES] = {
	[BOOT_READY] = "ready",
	[BOOT_LOADING] = "loading",
	[BOOT_ON_PROBATION] = "trial",
	[BOOT_CRASHED_LOADING] = "crashed-loading",
	[BOOT_CRASHED] = "crashed",
	[BOOT_OOPSED] = "oopsed",
	[BOOT_HUNG] = "hung",
	[BOOT_FAULTED] = "faulted",
};

char *trim_text(char *text)
{
	size_t len;

	text = (char *)after_prefix(text, "\xef\xbb\xbf") ?: text;
	text += strspn(text, SPACES);
	for (len = strlen(text); len && strchr(SPACES, text[len - 1]);)
		text[--len] = 0;
	return text;
}

const char *trust_name(enum trust trust)
{
	return trust_words[trust];
}

char *name_in_file(const char *file, const char *suffix)
{
	size_t digits = strspn(file, DIGITS);
	const char *dot = strrchr(file, '.');
	AUTO_FREE char *name = NULL;

	if (!digits || digits > NUMBER_DIGITS || file[digits] != '-' || !dot || strcmp(dot, suffix))
		return NULL;
	name = format("%.*s", (int)(dot - file - digits - 1), file + digits + 1);
	return is_module_name(name) ? module_name_of(name) : NULL;
}

static int compare_entries(const void *a, const void *b)
{
	const struct entry *x = a, *y = b;

	return atol(basename(x->path)) - atol(basename(y->path)) ?: strcmp(x->name, y->name);
}

/*
 * Read a directory of format 1, which has no index. It had no probation, so its patches count as
 * proven.
 */
static int read_format_1(const char *dir, struct set *set)
{
	AUTO(strings_free) struct strings files = {};
	int err = file_list(dir, &files);

	if (err && err != ENOENT && err != ENOTDIR)
		return fail_errno(err, "read", dir);
	for (size_t i = 0; i < files.n; i++) {
		AUTO_FREE char *name = name_in_file(files.v[i], ".ko");
		AUTO_FREE char *path = format("%s/%s", dir, files.v[i]);
		AUTO_FREE char *marker = NULL;
		struct entry entry = { name, path, "", TRUST_PROVEN };
		struct stat st;

		if (!name || (!stat(path, &st) && S_ISDIR(st.st_mode)))
			continue;
		/* A ".loading" marker counts even if the crash has left it unreadable. */
		marker = format("%.*s.loading", (int)(strrchr(path, '.') - path), path);
		if (!access(marker, F_OK) || errno != ENOENT)
			entry.boot_state = BOOT_CRASHED_LOADING;
		*APPEND(set->entries, set->n) = entry_copy(&entry);
	}
	if (set->n)
		qsort(set->entries, set->n, sizeof(*set->entries), compare_entries);
	return ST_OK;
}

/* Return the index of @word in @words, or @n if it is not there. */
static size_t find_word(const char * const *words, size_t n, const char *word)
{
	size_t i = 0;

	while (i < n && strcmp(words[i], word))
		i++;
	return i;
}

static bool parse_entry(const char *dir, char *rest, struct entry *entry)
{
	const char *file = strsep(&rest, " "), *trust = strsep(&rest, " ");
	const char *boot_state = strsep(&rest, " "), *strikes = strsep(&rest, " ");

	if (!strikes || strlen(strikes) != 1 || !strspn(strikes, DIGITS))
		return false;
	*entry = (struct entry){
		.name = name_in_file(file, ".ko"),
		.path = format("%s/%s", dir, file),
		.parameters = format("%s", rest ?: ""),
		.trust = find_word(trust_words, NR_TRUSTS, trust),
		.boot_state = find_word(boot_state_words, NR_BOOT_STATES, boot_state),
		.strikes = atoi(strikes),
	};
	return entry->name && entry->trust < NR_TRUSTS && entry->boot_state < NR_BOOT_STATES;
}

static bool parse_line(const char *dir, char *line, struct sets *sets)
{
	struct set *set = &sets->v[sets->n - 1];
	struct entry *last = set->n ? &set->entries[set->n - 1] : NULL;
	const char *kind = strsep(&line, " ");

	if (!strcmp(kind, "patch"))
		return parse_entry(dir, line, APPEND(set->entries, set->n));
	if (!strcmp(kind, "spare") && last && !last->spare) {
		last->spare = xzalloc(sizeof(*last->spare));
		return parse_entry(dir, line, last->spare) &&
		       !strcmp(last->name, last->spare->name);
	}
	if (strcmp(kind, "before") || line || sets->n == SETS_MAX)
		return false;
	sets->n++;
	return true;
}

static int parse(const char *dir, char *text, struct sets *sets)
{
	bool ended = false;
	size_t number = 0;

	for (char *line; (line = strsep(&text, "\n"));) {
		number++;
		line = trim_text(line);
		if (!*line)
			continue;
		if (!ended && !strcmp(line, "end"))
			ended = true;
		else if (ended || !parse_line(dir, line, sets))
			return fail(ST_FAILED, "%s/" INDEX_FILE " is damaged at line %zu", dir,
				    number);
	}
	return ended ? ST_OK : fail(ST_FAILED, "%s/" INDEX_FILE " is cut short", dir);
}

int index_read(const char *dir, struct sets *sets)
{
	AUTO_FREE char *path = format("%s/" INDEX_FILE, dir);
	AUTO_FREE char *text = record_text(path, RECORD_BYTES_MAX);
	int status;

	sets->n = 1;
	if (!text && errno != ENOENT && errno != ENOTDIR)
		return fail_record(path, RECORD_BYTES_MAX) == ST_NEEDS_ROOT ? ST_NEEDS_ROOT :
									      ST_FAILED;
	status = text ? parse(dir, text, sets) : read_format_1(dir, sets->v);
	for (size_t i = 0; i < sets->n && !status; i++)
		if (sets->v[i].n > INSTALLED_MAX)
			status = fail(ST_FAILED, "%s has more than the limit of %d patches", dir,
				      INSTALLED_MAX);
	if (status) {
		sets_free(sets);
		sets->n = 1;
	}
	return status;
}

static void add_line(struct strings *lines, const char *kind, const struct entry *entry)
{
	AUTO_FREE char *line = format("%s %s %s %s %u%s%s", kind, basename(entry->path),
				      trust_words[entry->trust],
				      boot_state_words[entry->boot_state], entry->strikes,
				      *entry->parameters ? " " : "", entry->parameters);

	strings_add(lines, line);
	if (entry->spare)
		add_line(lines, "spare", entry->spare);
}

char *index_text(const struct sets *sets)
{
	AUTO(strings_free) struct strings lines = {};

	for (size_t i = 0; i < sets->n; i++) {
		if (i)
			strings_add(&lines, "before");
		for (size_t j = 0; j < sets->v[i].n; j++)
			add_line(&lines, "patch", &sets->v[i].entries[j]);
	}
	strings_add(&lines, "end\n");
	return strings_join(&lines, "\n");
}

void sets_free(struct sets *sets)
{
	while (sets->n)
		set_free(&sets->v[--sets->n]);
}
