// SPDX-License-Identifier: GPL-2.0
/* The base of each merge is the file before the commit, so nothing is placed by its context. */
#include <string.h>

#include "base/memory.h"
#include "catchup/merge.h"
#include "catchup/unbuilt.h"

/* How many commits to the same file are searched, before a commit and after it. */
#define EARLIER_MAX	64
#define LATER_MAX	8

bool may_matter(struct run *run, const struct commit *commit)
{
	for (size_t i = 0; i < commit->nedits; i++)
		if (!is_unbuilt(run, commit->edits[i].path))
			return true;
	return false;
}

/* True if @text has @edit together with the next changes to that file, which may overlap it. */
static bool has_with_later(struct run *run, const struct commit *commit,
			   const struct file_edit *edit, const char *text)
{
	const struct commits *others = map_get(&run->branch.by_path, edit->path);
	size_t tried = 0;

	for (size_t i = 0; !commit->is_rewrite && i < others->n && tried < LATER_MAX; i++) {
		const struct commit *later = others->v[i];
		const char *before, *after, *merged = text;

		if (later->order <= commit->order)
			continue;
		if (later == commit->reverted_by)
			break;
		tried++;
		before = text_with_id(&run->texts, edit->before);
		after = text_with_id(&run->texts, edit_of(later, edit->path)->after);
		if (before != after && merge_texts(&run->texts, &merged, before, after) &&
		    merged == text)
			return true;
	}
	return false;
}

static bool merge_edit(struct run *run, const struct commit *commit, const struct file_edit *edit,
		       bool backwards, const char **text)
{
	const char *before = text_with_id(&run->texts, edit->before);
	const char *after = text_with_id(&run->texts, edit->after);

	if (backwards)
		return merge_texts(&run->texts, text, after, before);
	return merge_texts(&run->texts, text, before, after) ||
	       has_with_later(run, commit, edit, *text);
}

/* @files has the present text of each file that has been merged into. */
static bool merge_into(struct run *run, struct map *files, const struct commit *commit,
		       const struct file_edit *edit, bool backwards, struct blob *diff)
{
	static char removed;
	void **slot = map_slot(files, edit->path);
	const char *old, *text;

	if (!edit->is_plain)
		return false;
	old = *slot == &removed ? NULL : *slot ?: source_text(&run->texts, edit->path);
	text = old;
	if (!merge_edit(run, commit, edit, backwards, &text))
		return false;
	*slot = (char *)text ?: &removed;
	if (diff && text != old)
		add_diff(&run->texts, edit->path, old, text, diff);
	return true;
}

struct conflict merge_commits(struct run *run, const struct commits *set, bool backwards,
			      struct blob *diffs)
{
	AUTO(map_free) struct map files = {};

	for (size_t step = 0; step < set->n; step++) {
		size_t i = backwards ? set->n - 1 - step : step;
		struct commit *commit = set->v[i];

		for (struct file_edit *edit = commit->edits; edit < commit->edits + commit->nedits;
		     edit++)
			if (!is_unbuilt(run, edit->path) &&
			    !merge_into(run, &files, commit, edit, backwards,
					diffs ? &diffs[i] : NULL))
				return (struct conflict){ commit, edit };
	}
	return (struct conflict){};
}

bool is_in_source(struct run *run, const struct commits *set)
{
	for (size_t i = 0; i < set->n; i++) {
		for (size_t j = 0; j < set->v[i]->nedits; j++) {
			const struct file_edit *edit = &set->v[i]->edits[j];
			const char *text;

			if (is_unbuilt(run, edit->path))
				continue;
			if (!edit->is_plain)
				return false;
			text = source_text(&run->texts, edit->path);
			if (!merge_edit(run, set->v[i], edit, false, &text) ||
			    text != source_text(&run->texts, edit->path))
				return false;
		}
	}
	return true;
}

/* The commits that change one file, up to the one that conflicts there. */
struct search {
	const char *path;
	const struct commits *required;
	struct commits commits;
	bool *left_out;
};

/* An earlier commit that conflicts is passed over, unless it is required. */
static bool merges_cleanly(struct run *run, const struct search *search)
{
	const char *text = source_text(&run->texts, search->path);

	for (size_t i = 0; i < search->commits.n; i++) {
		const struct commit *commit = search->commits.v[i];
		const struct file_edit *edit = edit_of(commit, search->path);

		if (search->left_out[i] ||
		    (edit->is_plain && merge_edit(run, commit, edit, false, &text)))
			continue;
		if (commits_have(search->required, commit))
			return false;
	}
	return true;
}

static void list_candidates(struct run *run, struct search *search, const struct commit *last)
{
	const struct commits *others = map_get(&run->branch.by_path, search->path);

	for (size_t i = others ? others->n : 0; i-- && search->commits.n < EARLIER_MAX;)
		if (others->v[i]->order < last->order)
			commits_add(&search->commits, others->v[i]);
	for (size_t i = 0; i < search->required->n; i++) {
		struct commit *commit = search->required->v[i];

		if (commit->order <= last->order && edit_of(commit, search->path))
			commits_add(&search->commits, commit);
	}
}

bool find_earlier(struct run *run, const struct commits *set, struct conflict conflict,
		  struct commits *found)
{
	struct search search = { conflict.edit->path, set };
	bool resolved, shrunk;

	if (!conflict.edit->is_plain || conflict.commit->is_rewrite)
		return false;
	list_candidates(run, &search, conflict.commit);
	search.left_out = xzalloc(search.commits.n);
	resolved = merges_cleanly(run, &search);
	/* Go from the last one back, as a commit may be needed only for a later one's sake. */
	do {
		shrunk = false;
		for (size_t i = search.commits.n; resolved && i--;) {
			if (search.left_out[i] || commits_have(set, search.commits.v[i]))
				continue;
			search.left_out[i] = true;
			search.left_out[i] = merges_cleanly(run, &search);
			shrunk |= search.left_out[i];
		}
	} while (shrunk);
	for (size_t i = 0; resolved && i < search.commits.n; i++)
		if (!search.left_out[i] && !commits_have(set, search.commits.v[i]))
			commits_add(found, search.commits.v[i]);
	commits_free(&search.commits);
	free(search.left_out);
	return found->n;
}
