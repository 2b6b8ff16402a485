// SPDX-License-Identifier: GPL-2.0
/*
 * A stable commit is a copy of a mainline one, and its tags name mainline commits. So a tag matches
 * either ID of a commit. Failing that, it matches the subject that it quotes.
 */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/branch.h"

#define HEX_DIGITS	"0123456789abcdef"
#define KEY_DIGITS	7
#define SUBJECT_MAX	200
/* What follows a colon in git's line about a file: two modes, two IDs and a letter. */
#define EDIT_WORDS	5

static size_t place_of(const struct commits *set, const struct commit *commit)
{
	size_t low = 0, high = set->n;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (set->v[middle]->order < commit->order)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

bool commits_have(const struct commits *set, const struct commit *commit)
{
	size_t at = place_of(set, commit);

	return at < set->n && set->v[at] == commit;
}

bool commits_add(struct commits *set, struct commit *commit)
{
	size_t at = place_of(set, commit);

	if (commits_have(set, commit))
		return false;
	APPEND(set->v, set->n);
	memmove(set->v + at + 1, set->v + at, (set->n - 1 - at) * sizeof(*set->v));
	set->v[at] = commit;
	return true;
}

void commits_free(struct commits *set)
{
	free(set->v);
	*set = (struct commits){};
}

static void add_to_index(struct branch *branch, struct map *index, const char *key,
			 struct commit *commit)
{
	struct commits **set = (struct commits **)map_slot(index, key);

	if (!*set) {
		*set = xzalloc(sizeof(**set));
		*APPEND(branch->sets, branch->nsets) = *set;
	}
	commits_add(*set, commit);
}

static void index_id(struct branch *branch, const char *id, struct commit *commit)
{
	AUTO_FREE char *key = format("%.*s", KEY_DIGITS, id);

	add_to_index(branch, &branch->by_id, key, commit);
}

static bool is_full_id(const char *text, size_t digits)
{
	return (digits == 40 || digits == 64) && strspn(text, HEX_DIGITS) == digits;
}

/* Add the commits that have an ID which starts with the digits at the start of @text. */
static void find_by_id(const struct branch *branch, const char *text, bool own, bool upstream,
		       struct commits *found)
{
	AUTO_FREE char *key = format("%.*s", KEY_DIGITS, text);
	const struct commits *set = map_get(&branch->by_id, key);
	size_t digits = strspn(text, HEX_DIGITS);

	for (size_t i = 0; set && i < set->n; i++)
		if ((own && !strncmp(set->v[i]->id, text, digits)) ||
		    (upstream && !strncmp(set->v[i]->upstream ?: "", text, digits)))
			commits_add(found, set->v[i]);
}

struct commit *find_commit(const struct branch *branch, const char *id, bool upstream)
{
	AUTO(commits_free) struct commits found = {};

	find_by_id(branch, id, !upstream, upstream, &found);
	return found.n ? found.v[found.n - 1] : NULL;
}

/* Add the commits that @tag names. It is 'ID ("SUBJECT")', or either part of that. */
static void find_named(const struct branch *branch, const char *tag, struct commits *found)
{
	const char *start = strchr(tag, '"'), *end = strrchr(tag, '"');
	AUTO_FREE char *subject = NULL;
	const struct commits *set;

	find_by_id(branch, tag, true, true, found);
	if (found->n || start == end)
		return;
	subject = format("%.*s", (int)(end - start - 1), start + 1);
	set = map_get(&branch->by_subject, subject);
	for (size_t i = 0; set && i < set->n; i++)
		commits_add(found, set->v[i]);
}

static void read_upstream(struct commit *commit, const char *line)
{
	static const char * const forms[][2] = {
		{ "commit ", " upstream" },
		{ "[ Upstream commit ", "" },
		{ "[Upstream commit ", "" },
		{ "Upstream commit ", "" },
		{ "(cherry picked from commit ", ")" },
	};

	for (size_t i = 0; !commit->upstream && i < ARRAY_SIZE(forms); i++) {
		size_t n = strlen(forms[i][0]);
		size_t digits = strncasecmp(line, forms[i][0], n) ? 0 :
				strspn(line + n, HEX_DIGITS);

		if (is_full_id(line + (digits ? n : 0), digits) &&
		    after_prefix(line + n + digits, forms[i][1]))
			commit->upstream = format("%.*s", (int)digits, line + n);
	}
}

static void add_tag(struct strings *values, const char *line, const char *tag)
{
	const char *value;

	if (strncasecmp(line, tag, strlen(tag)))
		return;
	value = line + strlen(tag);
	value += strspn(value, " \t");
	strings_add(values, after_prefix(value, "commit ") ?: value);
}

/* Return the end of the sentence at @text. A list after a colon belongs to it. */
static const char *end_of_sentence(const char *text)
{
	bool quoted = false;
	const char *at;

	for (at = text; *at; at++) {
		quoted ^= *at == '"';
		if ((!quoted && *at == '.' && isspace((unsigned char)at[1])) ||
		    (after_prefix(at, "\n\n") && at[-1] != ':'))
			break;
	}
	return at;
}

/* People word a revert in many ways, so take each ID that follows the verb in its sentence. */
static void read_reverts(struct commit *commit, const char *body)
{
	for (const char *at = body; (at = strcasestr(at, "revert"));) {
		bool is_verb = at == body || (!isalpha((unsigned char)at[-1]) && at[-1] != '"');
		const char *end;

		at += strlen("revert");
		at += *at == 's';
		end = is_verb && isspace((unsigned char)*at) ? end_of_sentence(at) : at;
		while (at < end) {
			size_t digits = strspn(at, HEX_DIGITS);

			if (digits >= KEY_DIGITS && !isalnum((unsigned char)at[-1]))
				*APPEND(commit->reverts.v, commit->reverts.n) =
					format("%.*s", (int)digits, at);
			at += digits ?: 1;
		}
	}
}

static void read_message(struct commit *commit, const char *message)
{
	AUTO_FREE char *copy = format("%s", message);
	char *rest = copy;

	commit->subject = format("%.*s", SUBJECT_MAX, strsep(&rest, "\n"));
	read_reverts(commit, rest ?: "");
	for (char *line; (line = strsep(&rest, "\n"));) {
		line += strspn(line, " \t");
		read_upstream(commit, line);
		add_tag(&commit->mends, line, "Fixes:");
		add_tag(&commit->needed_by, line, "Stable-dep-of:");
		add_tag(&commit->reverts, line, "This reverts commit");
	}
	if (after_prefix(commit->subject, "Revert \""))
		strings_add(&commit->reverts, commit->subject);
}

static char *text_id(const char *id)
{
	return id[strspn(id, "0")] ? format("%s", id) : NULL;
}

static bool is_regular(const char *mode)
{
	return after_prefix(mode, "100") || !strcmp(mode, "000000");
}

static bool add_edit(struct commit *commit, const char *line, const char *path)
{
	AUTO_FREE char *copy = format("%s", line), *normal = path_normal(path);
	char *rest = copy, *words[EDIT_WORDS];

	for (size_t i = 0; i < EDIT_WORDS; i++)
		words[i] = strsep(&rest, " ") ?: "";
	if (!is_full_id(words[2], strlen(words[2])) || !is_full_id(words[3], strlen(words[3])))
		return false;
	*APPEND(commit->edits, commit->nedits) = (struct file_edit){
		format("%s", path), text_id(words[2]), text_id(words[3]),
		is_regular(words[0]) && is_regular(words[1]) && path_is_plain(path) &&
		!strcmp(path, normal) && *path && !strchr("/.-", *path),
	};
	return true;
}

void link_mending(struct commit *commit, struct commit *later)
{
	if (commit && later && commit->order < later->order)
		commits_add(&commit->mended_by, later);
}

static void set_reverted(struct commit *commit, struct commit *revert)
{
	link_mending(commit, revert);
	if (commit && !commit->reverted_by)
		commit->reverted_by = revert;
}

static bool undoes(const struct commit *later, const struct commit *commit)
{
	for (const struct file_edit *e = commit->edits; e < commit->edits + commit->nedits; e++) {
		const struct file_edit *back = edit_of(later, e->path);

		if (!back || strcmp(back->after ?: "", e->before ?: "") ||
		    !strcmp(e->after ?: "", e->before ?: ""))
			return false;
	}
	return true;
}

/* The next commit to change one of its files reverts it if all are as before, whatever it says. */
static void link_inverse(const struct branch *branch, struct commit *commit)
{
	const struct commits *others =
		commit->nedits ? map_get(&branch->by_path, commit->edits->path) : NULL;
	size_t next = others ? place_of(others, commit) + 1 : 0;

	if (others && next < others->n && undoes(others->v[next], commit))
		set_reverted(commit, others->v[next]);
}

static void link_revert(const struct branch *branch, struct commit *revert, const char *tag)
{
	AUTO(commits_free) struct commits found = {};
	struct commit *commit = NULL;

	find_named(branch, tag, &found);
	for (size_t i = 0; i < found.n && found.v[i]->order < revert->order; i++)
		commit = found.v[i];
	set_reverted(commit, revert);
}

static void link_tags(const struct branch *branch, struct commit *commit)
{
	for (size_t i = 0; i < commit->mends.n; i++) {
		AUTO(commits_free) struct commits found = {};

		find_named(branch, commit->mends.v[i], &found);
		for (size_t j = 0; j < found.n; j++)
			link_mending(found.v[j], commit);
	}
	for (size_t i = 0; i < commit->needed_by.n; i++) {
		AUTO(commits_free) struct commits found = {};

		find_named(branch, commit->needed_by.v[i], &found);
		for (size_t j = 0; j < found.n; j++)
			if (found.v[j]->order > commit->order)
				commits_add(&found.v[j]->needs, commit);
	}
	for (size_t i = 0; i < commit->reverts.n; i++)
		link_revert(branch, commit, commit->reverts.v[i]);
}

/* A reverted commit comes back as another copy of the mainline one, or as the revert's revert. */
static void link_repeat(const struct branch *branch, struct commit *commit)
{
	const struct commit *revert = commit->reverted_by;
	struct commit *copy;

	if (!revert)
		return;
	copy = commit->upstream ? find_commit(branch, commit->upstream, true) : NULL;
	commit->repeated_by = copy && copy->order > revert->order ? copy : revert->reverted_by;
}

static void add_commit(struct branch *branch, const char *id, const char *message)
{
	struct commit *commit = xzalloc(sizeof(*commit));

	/* The gaps leave room for the rewrites of reviews. */
	commit->order = (branch->all.n + 1) * ORDER_STEP;
	commit->id = format("%s", id);
	read_message(commit, message);
	commits_add(&branch->all, commit);
	index_id(branch, commit->id, commit);
	if (commit->upstream)
		index_id(branch, commit->upstream, commit);
	add_to_index(branch, &branch->by_subject, commit->subject, commit);
}

int branch_parse(struct branch *branch, const struct blob *log)
{
	const char *end = log->data + log->size;

	*branch = (struct branch){};
	/* The fields come in pairs: an ID and a message, or a line about a file and its path. */
	for (const char *at = log->data, *second; at < end; at = second + strlen(second) + 1) {
		struct commit *last = branch->all.n ? branch->all.v[branch->all.n - 1] : NULL;

		second = at + strlen(at) + 1;
		at += *at == '\n';
		if (second < end && is_full_id(at, strlen(at)))
			add_commit(branch, at, second);
		else if (second < end && last && *at == ':' && add_edit(last, at + 1, second))
			add_to_index(branch, &branch->by_path, second, last);
		else
			return fail(ST_BAD_FILE, "git's log has a form that is not known");
		if (branch->all.n > COMMITS_MAX)
			return fail(ST_BAD_FILE, "there are more commits than the limit of %d",
				    COMMITS_MAX);
	}
	for (size_t i = 0; i < branch->all.n; i++)
		link_tags(branch, branch->all.v[i]);
	for (size_t i = 0; i < branch->all.n; i++)
		link_inverse(branch, branch->all.v[i]);
	for (size_t i = 0; i < branch->all.n; i++)
		link_repeat(branch, branch->all.v[i]);
	return ST_OK;
}

static void commit_free(struct commit *commit)
{
	for (size_t i = 0; i < commit->nedits; i++) {
		free(commit->edits[i].path);
		free(commit->edits[i].before);
		free(commit->edits[i].after);
	}
	free(commit->edits);
	free(commit->id);
	free(commit->subject);
	free(commit->upstream);
	commits_free(&commit->needs);
	commits_free(&commit->mended_by);
	strings_free(&commit->brings);
	strings_free(&commit->mends);
	strings_free(&commit->reverts);
	strings_free(&commit->needed_by);
	free(commit);
}

void branch_free(struct branch *branch)
{
	for (size_t i = 0; i < branch->all.n; i++)
		commit_free(branch->all.v[i]);
	commits_free(&branch->all);
	for (size_t i = 0; i < branch->nsets; i++) {
		commits_free(branch->sets[i]);
		free(branch->sets[i]);
	}
	free(branch->sets);
	map_free(&branch->by_id);
	map_free(&branch->by_subject);
	map_free(&branch->by_path);
}

const struct file_edit *edit_of(const struct commit *commit, const char *path)
{
	for (size_t i = 0; i < commit->nedits; i++)
		if (!strcmp(commit->edits[i].path, path))
			return &commit->edits[i];
	return NULL;
}

char *name_of_commit(const struct commit *commit)
{
	return commit->is_rewrite ? format("%s", commit->id) :
				    format("%.12s (\"%s\")", commit->id, commit->subject);
}
