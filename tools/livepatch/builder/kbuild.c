// SPDX-License-Identifier: GPL-2.0
/* Compare two versions of a makefile by the clauses that apply in only one of them. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "builder/kbuild.h"
#include "builder/makefile.h"

/* Real object lists nest no deeper than this. The limit stops a circular list. */
#define NESTING_MAX 4

struct comparison {
	const struct tree *tree;
	const char *dir;
	struct makefile before, after;
};

static char *join_path(const char *dir, const char *name)
{
	AUTO_FREE char *path = format("./%s/%s", dir, name);

	return path_normal(path);
}

bool is_makefile(const char *path)
{
	const char *name = basename(path);

	return after_prefix(name, "Makefile") || after_prefix(name, "Kbuild");
}

bool is_member(const struct tree *tree, const char *target)
{
	for (size_t i = 0; i < tree->nmembers; i++) {
		const char *spelling = tree->members[i].target;
		AUTO_FREE char *path = strstr(spelling, "./") ? path_normal(spelling) : NULL;

		if (!strcmp(path ?: spelling, target))
			return true;
	}
	return false;
}

static bool has_members_below(const struct tree *tree, const char *dir)
{
	AUTO_FREE char *prefix = format("%s/", dir), *inner = format("./%s/", dir);

	for (size_t i = 0; i < tree->nmembers; i++)
		if (after_prefix(tree->members[i].target, prefix) ||
		    strstr(tree->members[i].target, inner))
			return true;
	return false;
}

static bool read_makefiles(const struct tree *tree, const char *dir, struct makefile *makefile)
{
	static const char * const names[] = { "Kbuild", "Makefile" };
	bool found = false;

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		AUTO_FREE char *path = format("%s/%s/%s", tree->source, dir, names[i]);
		AUTO_FREE char *text = file_text(path);

		if (text)
			makefile_parse(makefile, &tree->config, text, strlen(text));
		found |= !!text;
	}
	return found;
}

/* True if the makefile of @above, an ancestor of @dir, lists @dir directly. */
static bool descends(const struct tree *tree, const char *above, const char *dir)
{
	AUTO(makefile_free) struct makefile makefile = {};
	AUTO_FREE char *whole = format("%s/", dir);
	const char *rest = whole + strlen(above) + !!*above;

	read_makefiles(tree, above, &makefile);
	for (size_t i = 0; i < makefile.n; i++)
		if (makefile.v[i].on &&
		    (!strcmp(makefile.v[i].word, rest) || !strcmp(makefile.v[i].word, whole)))
			return true;
	return false;
}

/* Kbuild may enter a directory and build nothing there, so check its ancestors' makefiles too. */
bool dir_is_entered(const struct tree *tree, const char *dir)
{
	AUTO(makefile_free) struct makefile own = {};
	AUTO_FREE char *above = path_parent(dir);

	if (!*dir || has_members_below(tree, dir))
		return true;
	if (!read_makefiles(tree, dir, &own))
		return dir_is_entered(tree, above);
	for (;; *(strrchr(above, '/') ?: above) = 0) {
		if (descends(tree, above, dir))
			return dir_is_entered(tree, above);
		if (!*above)
			return false;
	}
}

bool dir_is_built(const struct tree *tree, const char *dir)
{
	AUTO(makefile_free) struct makefile own = {};
	AUTO_FREE char *above = path_parent(dir);

	return !*dir || has_members_below(tree, dir) ||
	       (!read_makefiles(tree, dir, &own) && dir_is_built(tree, above));
}

bool is_host_program(const struct tree *tree, const char *path)
{
	AUTO(makefile_free) struct makefile makefile = {};
	AUTO_FREE char *name = format("%.*s", (int)strcspn(basename(path), "."), basename(path));
	AUTO_FREE char *dir = path_parent(path);

	read_makefiles(tree, dir, &makefile);
	for_each_clause(clause, &makefile)
		if (clause->on && after_prefix(clause->variable, "hostprogs") &&
		    !strcmp(clause->word, name))
			return dir_is_built(tree, dir);
	return false;
}

/* A list such as foo-y is used unless every list that contains foo.o is turned off. */
static bool is_list_used(const struct makefile *makefile, const char *variable, unsigned int depth)
{
	AUTO_FREE char *stem = list_stem(variable);
	AUTO_FREE char *object = format("%s.o", stem ?: "");
	AUTO_FREE char *reference = format("$(%s)", variable);
	bool listed = false;

	if (!stem || !strcmp(stem, "obj") || !strcmp(stem, "lib") || depth == NESTING_MAX)
		return true;
	for_each_clause(clause, makefile) {
		if (strcmp(clause->word, object) && !strstr(clause->word, reference))
			continue;
		if (clause->on && is_list_used(makefile, clause->variable, depth + 1))
			return true;
		listed |= !strcmp(clause->word, object);
	}
	return !listed;
}

/* For CFLAGS_foo.o and similar variables: true unless foo.o is known not to be built. */
static bool are_flags_used(const struct comparison *comparison, const char *variable)
{
	const char *name = variable + strspn(variable, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_");
	const struct makefile *after = &comparison->after;
	bool listed = false;

	if (name == variable || !ends_with(name, ".o") || strchr(name, '$'))
		return true;
	for_each_clause(clause, after) {
		if (strcmp(clause->word, name))
			continue;
		if (clause->on && is_list_used(after, clause->variable, 0))
			return true;
		listed = true;
	}
	return !listed;
}

static bool applies(const struct comparison *comparison, const struct makefile *makefile,
		    const struct clause *clause)
{
	return clause->on && strcmp(clause->variable, "clean-files") &&
	       is_list_used(makefile, clause->variable, 0) &&
	       are_flags_used(comparison, clause->variable);
}

static bool is_object(const struct clause *clause)
{
	AUTO_FREE char *stem = list_stem(clause->variable);

	return stem && !strpbrk(clause->word, "$=") && clause->word[0] != '-' &&
	       (ends_with(clause->word, ".o") || ends_with(clause->word, "/"));
}

/* Return a string to compare clauses by. foo-objs and foo-y count as the same list. */
static char *key_of(const struct clause *clause)
{
	AUTO_FREE char *stem = list_stem(clause->variable);
	bool renamed = is_object(clause) && ends_with(clause->variable, "-objs");

	return format("%s%s%s %s", clause->condition, renamed ? stem : clause->variable,
		      renamed ? "-y" : "", clause->word);
}

static bool source_exists(const struct comparison *comparison, const char *object, char suffix)
{
	AUTO_FREE char *path = format("%s/%s/%.*s%c", comparison->tree->source, comparison->dir,
				      (int)strlen(object) - 1, object, suffix);

	return !access(path, F_OK);
}

static bool has_own_flags(const struct makefile *makefile, const char *object)
{
	for (size_t i = 0; i < makefile->n; i++)
		if (makefile->v[i].on && ends_with(makefile->v[i].variable, object))
			return true;
	return false;
}

/* Return a member from the same list as @added whose command can compile the new file; or NULL. */
static char *find_sibling(const struct comparison *comparison, const struct clause *added)
{
	const struct makefile *before = &comparison->before;
	AUTO_FREE char *wanted = list_stem(added->variable);

	for_each_clause(clause, before) {
		AUTO_FREE char *stem = list_stem(clause->variable);
		char *target;

		if (!clause->on || !is_object(clause) || !ends_with(clause->word, ".o") ||
		    strcmp(stem, wanted) || !strcmp(clause->variable, "obj-m") ||
		    has_own_flags(before, clause->word) ||
		    !source_exists(comparison, clause->word, 'c'))
			continue;
		target = join_path(comparison->dir, clause->word);
		if (is_member(comparison->tree, target))
			return target;
		free(target);
	}
	return NULL;
}

/* Add the object in @clause to @new_sources. Returns why a patch cannot include it, or NULL. */
static char *add_source(const struct comparison *comparison, const struct clause *clause,
			struct strings *new_sources)
{
	AUTO_FREE char *target = join_path(comparison->dir, clause->word);
	AUTO_FREE char *sibling = NULL, *entry = NULL;

	if (!strcmp(clause->variable, "obj-m"))
		return format("it adds a module, %s", clause->word);
	if (!ends_with(clause->word, ".o") || source_exists(comparison, clause->word, 'c') ||
	    source_exists(comparison, clause->word, 'S'))
		return format("it builds %s, which the kernel was built without", target);
	if (*clause->condition)
		return format("only make can tell whether it builds %s", target);
	sibling = find_sibling(comparison, clause);
	if (!sibling)
		return format("%s has no other file whose command could compile %s",
			      clause->variable, clause->word);
	entry = format("%.*sc=%s", (int)strlen(target) - 1, target, sibling);
	if (!strings_have(new_sources, entry))
		strings_add(new_sources, entry);
	return NULL;
}

static bool sets_kernel_version(const struct comparison *comparison, const struct clause *clause)
{
	static const char * const names[] = { "VERSION", "PATCHLEVEL", "SUBLEVEL", "EXTRAVERSION",
					      "NAME" };

	for (size_t i = 0; !*comparison->dir && i < ARRAY_SIZE(names); i++)
		if (!strcmp(clause->variable, names[i]))
			return true;
	return false;
}

/*
 * The clauses that apply in one version of a makefile. Objects are compared as a set, because their
 * order affects only init code. The other clauses are compared in order.
 */
struct side {
	struct strings objects, others, release;
	const struct clause **object_clauses, **other_clauses;
	size_t nobjects, nothers;
};

static void side_read(struct side *side, const struct comparison *comparison,
		      const struct makefile *makefile)
{
	for_each_clause(clause, makefile) {
		AUTO_FREE char *key = key_of(clause);

		if (!applies(comparison, makefile, clause))
			continue;
		if (sets_kernel_version(comparison, clause)) {
			strings_add(&side->release, key);
		} else if (is_object(clause)) {
			strings_add(&side->objects, key);
			*APPEND(side->object_clauses, side->nobjects) = clause;
		} else {
			strings_add(&side->others, key);
			*APPEND(side->other_clauses, side->nothers) = clause;
		}
	}
}

static void side_free(struct side *side)
{
	strings_free(&side->objects);
	strings_free(&side->others);
	strings_free(&side->release);
	free(side->object_clauses);
	free(side->other_clauses);
}

static char *describe_change(const struct clause *clause)
{
	if (!*clause->variable)
		return format("it changes a rule, at '%s'", clause->word);
	return format("it changes %s", clause->variable);
}

/* Describe the first difference in the clauses that do not list objects; or return NULL. */
static char *compare_others(const struct side *before, const struct side *after)
{
	size_t i = 0;

	while (i < before->nothers && i < after->nothers &&
	       !strcmp(before->others.v[i], after->others.v[i]))
		i++;
	if (i < after->nothers && after->nothers >= before->nothers)
		return describe_change(after->other_clauses[i]);
	return i < before->nothers ? describe_change(before->other_clauses[i]) : NULL;
}

static enum build_effect compare_sides(const struct comparison *comparison,
				       const struct side *before, const struct side *after,
				       struct strings *new_sources, char **why)
{
	AUTO_FREE char *was = strings_join(&before->release, "\n");
	AUTO_FREE char *is = strings_join(&after->release, "\n");

	*why = compare_others(before, after);
	for (size_t i = 0; !*why && i < before->nobjects; i++)
		if (!strings_have(&after->objects, before->objects.v[i]))
			*why = format("it takes %s out of %s", before->object_clauses[i]->word,
				      before->object_clauses[i]->variable);
	/* Add every new source even after an error, in case the author accepts the finding. */
	for (size_t i = 0; i < after->nobjects; i++) {
		char *error = strings_have(&before->objects, after->objects.v[i]) ? NULL :
			      add_source(comparison, after->object_clauses[i], new_sources);

		if (*why)
			free(error);
		else
			*why = error;
	}
	if (*why)
		return EFFECT_ON_BUILD;
	if (!strcmp(was, is))
		return EFFECT_NONE;
	*why = format("a patch does not change the kernel's version");
	return EFFECT_ON_CONFIG;
}

enum build_effect effect_of_makefile(const struct tree *tree, const struct change *change,
				     struct strings *new_sources, char **why)
{
	AUTO(side_free) struct side before = {}, after = {};
	AUTO_FREE char *dir = path_parent(change->path);
	struct comparison comparison = { tree, dir };
	enum build_effect effect;

	makefile_parse(&comparison.before, &tree->config, change->before.data, change->before.size);
	makefile_parse(&comparison.after, &tree->config, change->after.data, change->after.size);
	side_read(&before, &comparison, &comparison.before);
	side_read(&after, &comparison, &comparison.after);
	effect = compare_sides(&comparison, &before, &after, new_sources, why);
	makefile_free(&comparison.before);
	makefile_free(&comparison.after);
	return effect;
}
