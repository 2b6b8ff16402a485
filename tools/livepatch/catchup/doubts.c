// SPDX-License-Identifier: GPL-2.0
/*
 * A patch is compiled with the kernel's own configuration, so code behind an option that comes
 * later would be dropped without a trace. And a fix may itself bring a CVE that is still open.
 */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "catchup/doubts.h"
#include "catchup/merge.h"
#include "catchup/unbuilt.h"
#include "tree/results.h"

#define CONFIG_KIND	"config:"
#define BRINGS_KIND	"brings:"
#define OPTION_LETTERS	"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789"

bool is_doubt(const char *id)
{
	return after_prefix(id, CONFIG_KIND) || after_prefix(id, BRINGS_KIND);
}

static bool is_kconfig(struct run *run, const struct file_edit *edit)
{
	return after_prefix(basename(edit->path), "Kconfig") && !is_unbuilt(run, edit->path);
}

/* Add the options that the text with @id defines. */
static void list_options(struct run *run, const char *id, struct strings *options)
{
	const char *path = text_with_id(&run->texts, id);
	AUTO(blob_free) struct blob text = {};

	if (!path || !read_quietly(path, &text))
		return;
	for (char *rest = text.data, *line; (line = strsep(&rest, "\n"));) {
		const char *name;

		line += strspn(line, " \t");
		name = after_prefix(after_prefix(line, "menu") ?: line, "config");
		if (!name || !strspn(name, " \t"))
			continue;
		name += strspn(name, " \t");
		*APPEND(options->v, options->n) =
			format("%.*s", (int)strspn(name, OPTION_LETTERS), name);
	}
}

static void add_new_options(struct run *run, const struct file_edit *edit)
{
	AUTO(strings_free) struct strings before = {}, after = {};

	list_options(run, edit->before, &before);
	list_options(run, edit->after, &after);
	for (size_t i = 0; i < after.n; i++)
		if (!strings_have(&before, after.v[i]) &&
		    !*config_value(&run->tree.config, after.v[i]))
			*map_slot(&run->new_options, after.v[i]) = run;
}

int list_new_options(struct run *run)
{
	for (size_t i = 0; i < run->branch.all.n; i++) {
		const struct commit *commit = run->branch.all.v[i];

		for (size_t j = 0; j < commit->nedits; j++)
			if (commit->edits[j].is_plain && is_kconfig(run, &commit->edits[j]))
				add_new_options(run, &commit->edits[j]);
	}
	return run->texts.status;
}

/* Add the finding @kind @name, unless a review accepts it. The first one gives the reason. */
static void add_doubt(struct cve *cve, const struct commit *commit, const char *kind,
		      const char *name, const char *what)
{
	AUTO_FREE char *id = format("%s%s", kind, name), *subject = name_of_commit(commit);

	if ((cve->review && strings_have(&cve->review->accepted, id)) ||
	    strings_have(&cve->findings, id))
		return;
	strings_add(&cve->findings, id);
	if (!cve->settled)
		settle(cve, FIX_NEEDS_REVIEW, format("%s %s", subject, what));
}

static void check_options(struct run *run, struct cve *cve, const struct commit *commit,
			  struct blob *diff)
{
	blob_add(diff, "", 1);
	for (const char *at = diff->data; (at = strstr(at, "CONFIG_")); at++) {
		AUTO_FREE char *name = format("%.*s", (int)strspn(at, OPTION_LETTERS), at);
		AUTO_FREE char *what = format("uses %s, an option that this kernel lacks", name);

		if (map_get(&run->new_options, after_prefix(name, "CONFIG_")))
			add_doubt(cve, commit, CONFIG_KIND, name, what);
	}
	for (size_t i = 0; i < commit->nedits; i++) {
		const char *path = commit->edits[i].path;
		AUTO_FREE char *what = format("changes %s, but a patch changes no option", path);

		if (is_kconfig(run, &commit->edits[i]))
			add_doubt(cve, commit, CONFIG_KIND, path, what);
	}
}

static void check_brought(struct run *run, struct cve *cve, const struct commit *commit)
{
	for (size_t i = 0; !commit->reverted_by && i < commit->brings.n; i++) {
		const char *other = commit->brings.v[i];
		AUTO_FREE char *what = format("brings %s, which has no fix to take", other);

		/* The kernel may have had that bug since an earlier patch. Do not open this too. */
		if (map_get(&run->carried, cve->record.id))
			warn(run, "the fix of %s %s", cve->record.id, what);
		else
			add_doubt(cve, commit, BRINGS_KIND, other, what);
	}
}

bool settle_by_doubts(struct run *run, struct cve *cve)
{
	AUTO_FREE struct blob *diffs = xzalloc((cve->taken.n + 1) * sizeof(*diffs));

	strings_free(&cve->findings);
	merge_commits(run, &cve->taken, false, diffs);
	for (size_t i = 0; i < cve->taken.n; i++) {
		if (diffs[i].size) {
			check_options(run, cve, cve->taken.v[i], &diffs[i]);
			check_brought(run, cve, cve->taken.v[i]);
		}
		blob_free(&diffs[i]);
	}
	return cve->settled;
}
