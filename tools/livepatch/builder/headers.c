// SPDX-License-Identifier: GPL-2.0
/*
 * There are two tests, and a unit is ruled out only by both.
 *
 * A new declaration matters only to a unit that uses its name. Such a unit reads a file that has
 * the name, or makes it with ##. A name that ## made, in a unit that compiled without the
 * declaration, is either private to the unit, and then it hides the declaration or clashes with it,
 * or it is a global symbol. So the files and the symbol tables are searched.
 *
 * Whatever else has changed in the headers, such as a macro, matters only to a unit whose output
 * from the preprocessor it changes. That takes a tenth of the time to compile the unit.
 */
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/declarations.h"
#include "builder/headers.h"
#include "builder/tasks.h"
#include "builder/users.h"
#include "builder/uses.h"
#include "extract/shipped.h"
#include "tree/compile.h"
#include "tree/dependents.h"
#include "tree/jobs.h"
#include "tree/results.h"
#include "tree/words.h"

/* Returned by a job to end the search. It is not a status of the program. */
#define ENOUGH (-1)

/* Add to @files those below @dir that have one of the names in the file @list. */
static int search_files(const char *dir, const char *list, struct strings *files)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob output = {};

	split_blanks("grep -rlwFI --exclude=.* --exclude=*.dts* --exclude=*.json", &argv);
	split_blanks("--exclude-dir=Documentation --exclude-dir=selftests -f", &argv);
	strings_add(&argv, list);
	if (run_program(&argv, dir, &output) > 1)
		return fail_with_output(ST_FAILED, "cannot search the source", &output);
	split_blanks(output.data, files);
	return ST_OK;
}

static int choose_readers(const struct tree *tree, const struct strings *files, bool *chosen)
{
	AUTO_FREE size_t *counts = xzalloc((files->n + 1) * sizeof(*counts));

	return find_dependents(tree, files, false, chosen, counts);
}

/* Packages do not record what each unit reads, so all their files are searched. */
static int choose_by_all_files(const struct build *build, const struct strings *names, bool *chosen)
{
	const struct tree *tree = &build->tree;
	AUTO_FREE char *list = format("%s/names", build->scratch);
	AUTO_FREE char *text = strings_join(names, "\n");
	AUTO(strings_free) struct strings files = {};

	unlink(list);
	return path_write(list, text, strlen(text)) ?: search_files(tree->source, list, &files) ?:
	       search_files(tree->build, list, &files) ?: choose_readers(tree, &files, chosen);
}

static bool file_has_name(const struct tree *tree, const char *file, const struct strings *names)
{
	AUTO_FREE char *path = format("%s/%s", *file == '/' ? "" : tree->build, file);
	AUTO(blob_free) struct blob text = {};

	if (!read_quietly(path, &text))
		return false;
	for (size_t i = 0; i < names->n; i++)
		if (has_word(text.data, text.size, names->v[i]))
			return true;
	return false;
}

static int choose_by_text(const struct build *build, const struct strings *names, bool *chosen)
{
	static bool answers[] = { false, true };
	const struct tree *tree = &build->tree;
	AUTO(map_free) struct map searched = {};

	if (tree->includes)
		return choose_by_all_files(build, names, chosen);
	for (size_t i = 0; i < tree->nmembers; i++) {
		AUTO(recipe_free) struct recipe recipe = {};
		int status = recipe_load(tree, &tree->members[i], &recipe);

		if (status)
			return status;
		for (char *rest = recipe.reads, *word; (word = strsep(&rest, " \t\n"));) {
			bool **found;

			if (!strchr(word, '.') || ends_with(word, ".o"))
				continue;
			found = (bool **)map_slot(&searched, word);
			if (!*found)
				*found = &answers[file_has_name(tree, word, names)];
			chosen[i] |= **found;
		}
	}
	return ST_OK;
}

static void choose_object(const struct tree *tree, const char *object, bool *chosen)
{
	for (size_t i = 0; i < tree->nmembers; i++)
		chosen[i] |= !strcmp(tree->members[i].object, object);
}

static int choose_by_symbol(struct build *build, const struct strings *names, bool *chosen)
{
	const struct target *vmlinux = kernel_target(&build->kernel, VMLINUX);
	AUTO(strings_free) struct strings unknown = {};
	const struct tree *tree = &build->tree;
	int status = ST_OK;

	for (size_t i = 0; !status && i < names->n; i++)
		if (global_definition(vmlinux, names->v[i]))
			status = find_users(tree, &build->kernel, VMLINUX, names->v[i], chosen,
					    &unknown);
	if (unknown.n)
		choose_object(tree, VMLINUX, chosen);
	for (size_t i = 0; i < tree->modules.n; i++)
		if (file_may_use(map_get(&tree->files, tree->modules.v[i]), names))
			choose_object(tree, tree->modules.v[i], chosen);
	return status;
}

struct comparison {
	const struct build *build;
	struct overlay overlay;	/* the changed source, without the new declarations */
	bool *readers;		/* the members to compare */
	bool *chosen;
	size_t limit;
	atomic_size_t found;
};

static bool preprocess(const struct tree *tree, const struct recipe *recipe,
		       const struct overlay *overlay, const char *file, struct blob *digest)
{
	AUTO_FREE char *list = format("%s.d", file);
	AUTO(blob_free) struct blob output = {};
	bool made = compile(tree, recipe, overlay, COMPILE_TO_DIGEST, file, &output) &&
		    read_quietly(file, digest);

	unlink(file);
	unlink(list);
	return made;
}

static int compare_member(void *context, size_t i)
{
	struct comparison *comparison = context;
	const struct tree *tree = &comparison->build->tree;
	AUTO_FREE char *file = format("%s/%zu.i", comparison->build->scratch, i);
	AUTO(blob_free) struct blob before = {}, after = {};
	AUTO(recipe_free) struct recipe recipe = {};
	int status;

	if (!comparison->readers[i] || comparison->chosen[i])
		return ST_OK;
	status = recipe_load(tree, &tree->members[i], &recipe);
	if (status || (preprocess(tree, &recipe, NULL, file, &before) &&
		       preprocess(tree, &recipe, &comparison->overlay, file, &after) &&
		       !strcmp(before.data, after.data)))
		return status;
	comparison->chosen[i] = true;
	return ++comparison->found > comparison->limit ? ENOUGH : ST_OK;
}

/* @rests is the series without the new declarations. @changed lists the headers that differ. */
static int choose_by_preprocessor(const struct build *build, const struct change *rests,
				  const struct strings *changed, size_t limit, bool *chosen)
{
	const struct tree *tree = &build->tree;
	AUTO_FREE char *dir = format("%s/headers", build->scratch);
	AUTO_FREE bool *readers = xzalloc(tree->nmembers + 1);
	struct comparison comparison = { build, {}, readers, chosen, limit };
	int status = choose_readers(tree, changed, readers) ?:
		     overlay_begin(&comparison.overlay, tree, dir);

	for (size_t i = 0; !status && i < build->series.n; i++)
		status = put_renumbered(build, &comparison.overlay, &rests[i]);
	for (size_t i = 0; !status && i < tree->nmembers; i++) {
		AUTO(recipe_free) struct recipe recipe = {};

		if (readers[i] && !chosen[i])
			status = recipe_load(tree, &tree->members[i], &recipe) ?:
				 overlay_prepare(&comparison.overlay, &recipe);
	}
	status = status ?: run_jobs("preprocessing", tree->nmembers, compare_member, &comparison);
	overlay_end(&comparison.overlay);
	return status == ENOUGH ? ST_OK : status;
}

/* The search of the source cannot find a macro of the same name that the change itself defines. */
static bool is_new_macro(const struct series *series, const struct strings *names)
{
	for (const struct change *c = series->changes; c < series->changes + series->n; c++) {
		const char *at = c->after.data, *end = at + c->after.size;

		for (; at < end && (at = memmem(at, end - at, "define", 6)); at++) {
			const char *name = at + 6, *stop;

			while (name < end && strchr(" \t\\\n", *name))
				name++;
			stop = name;
			while (stop < end && !strchr(" \t\\\n(/", *stop))
				stop++;
			for (size_t i = 0; i < names->n; i++)
				if (has_word(name, stop - name, names->v[i]))
					return true;
		}
	}
	return false;
}

int choose_affected_readers(struct build *build, const struct strings *headers, size_t limit,
			    bool *chosen)
{
	const struct series *series = &build->series;
	AUTO(strings_free) struct strings names = {}, changed = {};
	AUTO_FREE struct change *rests = xzalloc(series->n * sizeof(*rests));
	AUTO_FREE struct blob *texts = xzalloc(series->n * sizeof(*texts));
	int status = ST_OK;

	for (size_t i = 0; i < series->n; i++) {
		AUTO(strings_free) struct strings own = {};
		bool same;

		rests[i] = series->changes[i];
		if (!strings_have(headers, rests[i].path))
			continue;
		same = remove_new_declarations(&rests[i], &texts[i], &own);
		if (is_new_macro(series, &own)) {
			same = false;
		} else {
			rests[i].after = texts[i];
			for (size_t j = 0; j < own.n; j++)
				strings_add(&names, own.v[j]);
		}
		if (!same)
			strings_add(&changed, rests[i].path);
	}
	if (names.n)
		status = choose_by_text(build, &names, chosen) ?:
			 choose_by_symbol(build, &names, chosen);
	if (!status && changed.n)
		status = choose_by_preprocessor(build, rests, &changed, limit, chosen);
	for (size_t i = 0; i < series->n; i++)
		blob_free(&texts[i]);
	return status;
}
