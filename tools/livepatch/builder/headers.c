// SPDX-License-Identifier: GPL-2.0
/*
 * There are three tests, and a unit is ruled out only by all of them.
 *
 * A new declaration matters only to a unit that uses its name. Such a unit reads a file that has
 * the name, or makes it with ##. A name that ## made, in a unit that compiled without the
 * declaration, is either private to the unit, and then it hides the declaration or clashes with it,
 * or it is a global symbol. So the files and the symbol tables are searched.
 *
 * A changed prototype matters only to a unit that has the symbol, and a changed static function
 * only to a unit that uses it. The debug information says so, or else the preprocessor's output.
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
#include "builder/inline_users.h"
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
#define PREPROCESSED_MAX 1500
#define TYPE_USERS 2

/* Add to @files those below @dir that have one of the names in the file @list. */
static int search_files(const char *dir, const char *list, struct strings *files)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob output = {};

	split_blanks("grep -rlwFI --exclude=.* --exclude=*.dts* --exclude=*.json", &argv);
	split_blanks("--exclude-dir=Documentation --exclude-dir=selftests", &argv);
	split_blanks("--exclude-dir=.git -f", &argv);
	strings_add(&argv, list);
	if (run_program(&argv, dir, &output) > 1)
		return fail_with_output(ST_FAILED, "cannot search the source", &output);
	split_blanks(output.data, files);
	return ST_OK;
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
	       search_files(tree->build, list, &files) ?:
	       find_dependents(tree, &files, false, chosen, NULL);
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

/* Choose the users of those @names that @object defines. */
static int choose_users_of(struct build *build, const char *object, const struct strings *names,
			   bool *chosen)
{
	const struct target *target = kernel_target(&build->kernel, object);
	AUTO(strings_free) struct strings unknown = {};
	int status = ST_OK;

	for (size_t i = 0; !status && i < names->n; i++)
		if (global_definition(target, names->v[i]))
			status = find_users(build, object, names->v[i], chosen, &unknown);
	if (unknown.n)
		choose_object(&build->tree, object, chosen);
	return status;
}

static int choose_by_symbol(struct build *build, const struct strings *names, bool *chosen)
{
	const struct tree *tree = &build->tree;
	int status = choose_users_of(build, VMLINUX, names, chosen);

	for (size_t i = 0; !status && i < tree->modules.n; i++) {
		const char *module = tree->modules.v[i], *file = map_get(&tree->files, module);

		if (!file_may_use(file, names))
			continue;
		if (!kernel_target(&build->kernel, module))
			status = kernel_add(&build->kernel, file, IMAGE_MODULE, false);
		status = status ?: choose_users_of(build, module, names, chosen);
	}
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

static size_t count_members(const struct tree *tree, const bool *set)
{
	size_t n = 0;

	for (size_t i = 0; i < tree->nmembers; i++)
		n += set[i];
	return n;
}

/*
 * Preprocessing very many units takes so long that the author has to ask for it. Each header is
 * counted by itself, so that a fix is not refused for the readers of another fix's header.
 */
static int check_cost(struct build *build, const struct strings *changed, const bool *all_readers)
{
	const struct tree *tree = &build->tree;
	int result = ST_OK;

	if (count_members(tree, all_readers) <= PREPROCESSED_MAX)
		return ST_OK;
	for (char **header = changed->v; header < changed->v + changed->n; header++) {
		AUTO_FREE bool *readers = xzalloc(tree->nmembers + 1);
		const struct strings alone = { header, 1 };
		int status = find_possible_dependents(tree, &alone, readers);
		size_t n = count_members(tree, readers);

		if (status)
			return status;
		if (n > PREPROCESSED_MAX &&
		    !add_finding(&build->plan.findings, "reach", *header,
				 "up to %zu units read %s, and only the preprocessor can tell which of them the change affects: accept this to let it, which takes about %zu minutes of CPU",
				 n, *header, n / 120 + 1))
			result = ST_CANNOT_PATCH;
	}
	return result;
}

/* @rests is the series without the new declarations. @changed lists the headers that differ. */
static int choose_by_preprocessor(struct build *build, const struct change *rests,
				  const struct strings *changed, size_t limit, bool *chosen)
{
	const struct tree *tree = &build->tree;
	AUTO_FREE char *dir = format("%s/headers", build->scratch);
	AUTO_FREE bool *readers = xzalloc(tree->nmembers + 1);
	struct comparison comparison = { build, {}, readers, chosen, limit };
	int status = find_possible_dependents(tree, changed, readers) ?:
		     check_cost(build, changed, readers) ?:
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

/* What is left to do for the changed headers. */
struct tests {
	struct strings names, symbols;
	struct definition_lines *functions;
	size_t nfunctions;
	struct strings with_functions, to_preprocess;	/* lists of headers */
};

static void tests_free(struct tests *tests)
{
	strings_free(&tests->names);
	strings_free(&tests->symbols);
	free(tests->functions);
	strings_free(&tests->with_functions);
	strings_free(&tests->to_preprocess);
}

static void add_all(struct strings *list, const struct strings *more)
{
	for (size_t i = 0; i < more->n; i++)
		strings_add(list, more->v[i]);
}

/*
 * Add the tests for @header. Set its text, with @text as room, to what the preprocessor must see.
 */
static void add_tests(const struct build *build, struct change *header, struct blob *text,
		      struct tests *tests)
{
	AUTO(header_change_free) struct header_change change = {};
	AUTO(strings_free) struct strings names = {};
	bool same = remove_new_declarations(header, text, &names);

	describe_header_change(header, &change);
	if (is_new_macro(&build->series, &names)) {
		strings_add(&tests->to_preprocess, header->path);
	} else if (change.is_complete && (!change.nfunctions || build->tree.stripped ||
					  describes_inlines(&build->tree))) {
		add_all(&tests->names, &change.names);
		add_all(&tests->symbols, &change.symbols);
		for (size_t i = 0; i < change.nfunctions; i++)
			*APPEND(tests->functions, tests->nfunctions) = change.functions[i];
		if (change.nfunctions)
			strings_add(&tests->with_functions, header->path);
		/* Another changed header may test for the new macro. */
		header->after = change.has_macro ? *text : header->before;
	} else {
		add_all(&tests->names, &names);
		header->after = *text;
		if (!same)
			strings_add(&tests->to_preprocess, header->path);
	}
}

static int choose_by_functions(struct build *build, const struct tests *tests, bool *chosen)
{
	const struct tree *tree = &build->tree;
	AUTO_FREE bool *readers = xzalloc(tree->nmembers + 1), *users = xzalloc(tree->nmembers + 1);
	int status = find_possible_dependents(tree, &tests->with_functions, readers);

	if (!status && tree->stripped)
		status = check_cost(build, &tests->with_functions, readers);
	if (!status)
		status = choose_inline_users(build, tests->functions, tests->nfunctions, readers,
					     users);
	for (size_t i = 0; i < tree->nmembers; i++)
		chosen[i] |= users[i];
	return status;
}

int choose_affected_readers(struct build *build, const struct strings *headers, size_t limit,
			    bool *chosen)
{
	const struct series *series = &build->series;
	AUTO_FREE struct change *rests = xzalloc(series->n * sizeof(*rests));
	AUTO_FREE struct blob *texts = xzalloc(series->n * sizeof(*texts));
	AUTO(tests_free) struct tests tests = {};
	int status = ST_OK;

	for (size_t i = 0; i < series->n; i++) {
		rests[i] = series->changes[i];
		if (strings_have(headers, rests[i].path))
			add_tests(build, &rests[i], &texts[i], &tests);
	}
	add_all(&tests.symbols, &tests.names);
	if (tests.to_preprocess.n)
		status = choose_by_preprocessor(build, rests, &tests.to_preprocess, limit, chosen);
	if (!status && tests.names.n)
		status = choose_by_text(build, &tests.names, chosen);
	if (!status && tests.symbols.n)
		status = choose_by_symbol(build, &tests.symbols, chosen);
	if (!status && tests.nfunctions)
		status = choose_by_functions(build, &tests, chosen);
	for (size_t i = 0; i < series->n; i++)
		blob_free(&texts[i]);
	return status;
}

static int choose_users_of_types(const struct tree *tree, const char *header,
				 const struct strings *tags, bool *chosen)
{
	AUTO_FREE bool *readers = xzalloc(tree->nmembers + 1);
	char *path = (char *)header;
	int status = find_possible_dependents(tree, &(struct strings){ &path, 1 }, readers);
	size_t n = count_members(tree, readers), found = 0;

	for (size_t i = 0; !status && n > MANY_READERS && found < TYPE_USERS && i < tree->nmembers;
	     i++) {
		AUTO(recipe_free) struct recipe recipe = {};

		if (!readers[i] || tree->members[i].embedded_in)
			continue;
		status = recipe_load(tree, &tree->members[i], &recipe);
		if (!status && ends_with(recipe.input, ".c") &&
		    file_has_name(tree, recipe.input, tags)) {
			chosen[i] = true;
			found++;
		}
	}
	return status;
}

int choose_some_type_users(const struct build *build, bool *chosen)
{
	const struct series *series = &build->series;
	int status = ST_OK;

	for (size_t i = 0; !status && i < series->n; i++) {
		AUTO(header_change_free) struct header_change change = {};

		if (ends_with(series->changes[i].path, ".h"))
			describe_header_change(&series->changes[i], &change);
		if (change.types.n)
			status = choose_users_of_types(&build->tree, series->changes[i].path,
						       &change.types, chosen);
	}
	return status;
}
