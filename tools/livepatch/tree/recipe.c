// SPDX-License-Identifier: GPL-2.0
/* Read compile commands from kbuild's .cmd files, or from the output of its dry run. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/digest.h"
#include "tree/recipe.h"
#include "tree/results.h"
#include "tree/words.h"

/*
 * True for flags to drop: output and debug options, which change no code, and -Werror, because a
 * warning should not stop a correct fix.
 */
static bool is_unwanted(const char *word)
{
	return !strcmp(word, "-c") || !strcmp(word, "-Werror") || after_prefix(word, "-Wp,-M") ||
	       after_prefix(word, "-g") || after_prefix(word, "-Wa,-g") ||
	       after_prefix(word, "-femit-struct-debug") || after_prefix(word, "-fdiagnostics");
}

static void parse(struct recipe *recipe, const char *command)
{
	AUTO(strings_free) struct strings words = {};

	split_command(command, &words);
	while (recipe->ncompiler < words.n && words.v[recipe->ncompiler][0] != '-')
		recipe->ncompiler++;
	for (size_t i = 0; i + 1 < words.n; i++) {
		if (!strcmp(words.v[i], "-o"))
			i++;
		else if (!is_unwanted(words.v[i]))
			strings_add(&recipe->flags, words.v[i]);
	}
	recipe->input = format("%s", words.n ? words.v[words.n - 1] : "");
}

/* Undo the escaping of "#" and "$" that kbuild applies to save a command as a make variable. */
static void unescape(char *command)
{
	const char *from = command, *rest;

	while (*from) {
		rest = after_prefix(from, "$(pound)");
		*command++ = rest ? '#' : *from;
		from = rest ?: after_prefix(from, "$$") ?: from + 1;
	}
	*command = 0;
}

int recipe_load(const struct tree *tree, const struct member *member, struct recipe *recipe)
{
	AUTO_FREE char *dir = path_parent(member->target);
	AUTO_FREE char *path = format("%s/%s/.%s.cmd", tree->build, dir, basename(member->target));
	AUTO_FREE char *command = NULL;
	const char *start;

	*recipe = (struct recipe){};
	if (member->command) {
		parse(recipe, member->command);
		return ST_OK;
	}
	recipe->reads = file_text(path);
	if (!recipe->reads)
		return fail(ST_BAD_FILE, "%s: %s; the tree must be as its build left it", path,
			    strerror(errno));
	start = strstr(recipe->reads, " := ");
	if (!start)
		return fail(ST_BAD_FILE, "%s: holds no command", path);
	command = format("%.*s", (int)strcspn(start + 4, "\n"), start + 4);
	unescape(command);
	parse(recipe, command);
	return ST_OK;
}

static int preprocess(const struct tree *tree, struct recipe *recipe, struct blob *output)
{
	AUTO(strings_free) struct strings argv = {};

	for (size_t i = 0; i < recipe->flags.n; i++)
		strings_add(&argv, recipe->flags.v[i]);
	strings_add(&argv, "-M");
	strings_add(&argv, "-w");
	strings_add(&argv, recipe->input);
	blob_free(output);
	return run_program(&argv, tree->build, output);
}

/*
 * Have kbuild make the member, for the generated headers that it needs. The cache is ours to write.
 */
static int generate(const struct tree *tree, const struct member *member, struct blob *output)
{
	AUTO(close_at) int lock = open(tree->build, O_RDONLY | O_CLOEXEC);
	AUTO(strings_free) struct strings argv = {};

	flock(lock, LOCK_EX);
	tree_start_make(tree, &argv);
	strings_add(&argv, member->target);
	blob_free(output);
	return run_program(&argv, NULL, output);
}

int recipe_list_reads(const struct tree *tree, const struct member *member, struct recipe *recipe)
{
	AUTO(blob_free) struct blob output = {};
	AUTO_FREE char *what = format("kbuild cannot make %s", member->target);
	AUTO_FREE char *material = NULL, *key = NULL;

	if (recipe->reads)
		return ST_OK;
	/* The source in the cache never changes, so what a command reads there does not either. */
	material = format("reads %s %s", tree->stamp, member->command);
	key = digest_of(material, strlen(material));
	if (!results_get(key, &output)) {
		if (preprocess(tree, recipe, &output) &&
		    (generate(tree, member, &output) || preprocess(tree, recipe, &output)))
			return fail_with_output(ST_FAILED, what, &output);
		results_put(key, &output);
	}
	recipe->reads = format("%s", output.data);
	return ST_OK;
}

void recipe_free(struct recipe *recipe)
{
	strings_free(&recipe->flags);
	free(recipe->input);
	free(recipe->reads);
	*recipe = (struct recipe){};
}

char *source_path(const struct tree *tree, const char *spelling)
{
	return path_normal(after_prefix(spelling, tree->prefix) ?: spelling);
}

static bool word_is_path(const struct tree *tree, const char *word, int len, const char *path)
{
	AUTO_FREE char *spelling = format("%.*s", len, word);
	AUTO_FREE char *found = source_path(tree, spelling);

	return !strcmp(found, path);
}

bool recipe_reads(const struct tree *tree, const struct recipe *recipe, const char *path)
{
	const char *name = basename(path);

	for (const char *at = recipe->reads; (at = strstr(at, name)); at++) {
		const char *start = at, *end = at + strlen(name);

		while (start > recipe->reads && !isspace(start[-1]))
			start--;
		if ((!*end || isspace(*end)) && word_is_path(tree, start, end - start, path))
			return true;
	}
	return false;
}
