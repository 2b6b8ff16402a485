// SPDX-License-Identifier: GPL-2.0
/*
 * The assembler turns a reference to a static symbol into a section offset. That is ambiguous,
 * because the end of one array is the start of the next. So the unit is compiled to assembly, its
 * static symbols are made global, and it is then assembled separately.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/run.h"
#include "base/text.h"
#include "elf/image.h"
#include "tree/compile.h"
#include "tree/compile_cache.h"
#include "tree/digest.h"
#include "tree/results.h"
#include "tree/static_keys.h"
#include "tree/used_functions.h"
#include "tree/words.h"

static const char * const extra_flags[] = {
	[COMPILE_AS_IS] = "-c",
	[COMPILE_FOR_VERIFY] = "-S",
	/*
	 * A copy must make no tail calls, so that it stays on the stack until it returns, and must
	 * not assume which registers the kernel's functions preserve. -fno-optimize-sibling-calls
	 * is not used because it also changes what is inlined.
	 */
	[COMPILE_FOR_PATCH] =
		"-S -fdata-sections -ffunction-sections -fdisable-tree-tailc -fno-ipa-ra",
	[COMPILE_TO_DIGEST] = "-E -P -w",
	[COMPILE_TO_FUNCTIONS] = "-E -w",
};

/* Append @text to the compiler's @output, and free it. Always returns false. */
static bool append_error(struct blob *output, char *text)
{
	blob_add(output, text, strlen(text) + 1);
	output->size--;
	free(text);
	return false;
}

/* Add a name that @line defines to @defined, and a name that it makes global to @global. */
static void scan_line(char *line, bool functions, struct strings *defined, struct map *global)
{
	AUTO(strings_free) struct strings words = {};

	if (after_prefix(line, ".LC") && line[3 + strspn(line + 3, "0123456789")] == ':') {
		strings_add(defined, strsep(&line, ":"));
		return;
	}
	if (!strstr(line, ".type") && !strstr(line, ".glob") && !strstr(line, ".weak"))
		return;
	for (char *at = line; (at = strpbrk(at, ",;"));)
		*at = ' ';
	split_blanks(line, &words);
	for (size_t i = 0; i + 1 < words.n; i++)
		if (after_prefix(words.v[i], ".glob") || !strcmp(words.v[i], ".weak"))
			*map_slot(global, words.v[i + 1]) = global;
	/*
	 * Match only the compiler's own .type lines: inline assembly may use a macro argument
	 * there.
	 */
	if (words.n == 3 && after_prefix(line, "\t.type\t") && !ends_with(words.v[1], ".cold") &&
	    (functions || !strcmp(words.v[2] + 1, "object")))
		strings_add(defined, words.v[1]);
}

static bool make_statics_global(const char *path, bool functions, struct blob *output)
{
	AUTO(strings_free) struct strings defined = {};
	AUTO(map_free) struct map global = {};
	AUTO_FREE char *line = NULL;
	FILE *file = fopen(path, "a+e");
	size_t size = 0;

	if (!file)
		return append_error(output, format("cannot open %s: %s\n", path, strerror(errno)));
	while (getline(&line, &size, file) > 0)
		scan_line(line, functions, &defined, &global);
	fputs("\t.section " STATICS_SECTION ",\"\",@progbits\n", file);
	for (size_t i = 0; i < defined.n; i++)
		if (!map_get(&global, defined.v[i]))
			fprintf(file, "\t.globl %s\n\t.asciz \"%s\"\n", defined.v[i], defined.v[i]);
	if (fclose(file))
		return append_error(output, format("cannot write %s: %s\n", path, strerror(errno)));
	return true;
}

/*
 * Replace the overlay's path in string constants with the original path. The sanitizers put file
 * names into strings, and -fmacro-prefix-map does not apply to those.
 */
static bool restore_paths(const char *path, const struct overlay *overlay, struct blob *output)
{
	AUTO_FREE char *ours = format("\t.string\t\"%s/", overlay->dir);
	AUTO_FREE char *text = file_text(path);
	AUTO(blob_free) struct blob result = {};
	bool constant = false;

	if (!text)
		return append_error(output, format("cannot read %s\n", path));
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		const char *tail = constant ? after_prefix(line, ours) : NULL;
		AUTO_FREE char *restored = tail ? format("\t.string\t\"%s%s", overlay->tree->prefix,
							 tail) : NULL;

		blob_add(&result, restored ?: line, strlen(restored ?: line));
		blob_add(&result, "\n", 1);
		constant = after_prefix(line, ".LC");
	}
	unlink(path);
	return !path_write(path, result.data, result.size);
}

static bool is_sanitized(const struct recipe *recipe)
{
	for (size_t i = 0; i < recipe->flags.n; i++)
		if (after_prefix(recipe->flags.v[i], "-fsanitize="))
			return true;
	return false;
}

static void add_word(struct strings *argv, const struct overlay *overlay, const char *word)
{
	*APPEND(argv->v, argv->n) = overlay ? overlay_word(overlay, word) : format("%s", word);
}

/* Have the assembler put the compiler's dump into the object, so that it is cached with that. */
static bool embed_dump(const char *path, const char *dump, struct blob *output)
{
	FILE *file = fopen(path, "ae");

	/* A unit without functions has no dump. */
	if (file && !access(dump, F_OK))
		fprintf(file, "\t.section " GIMPLE_SECTION ",\"\",@progbits\n\t.incbin \"%s\"\n",
			dump);
	if (!file || fclose(file))
		return append_error(output, format("cannot write %s: %s\n", path, strerror(errno)));
	return true;
}

static bool assemble(const struct arch *arch, const struct recipe *recipe,
		     const struct overlay *overlay, const char *cwd, enum compile_mode mode,
		     const char *object, struct blob *output)
{
	AUTO_FREE char *input = format("%s.s", object), *dump = format("%s.gimple", object);
	AUTO(strings_free) struct strings argv = {};
	bool made;

	for (size_t i = 0; i < recipe->flags.n; i++) {
		const char *word = recipe->flags.v[i];

		if (i < recipe->ncompiler || after_prefix(word, "-Wa,") ||
		    (after_prefix(word, "-I") && word[2]))
			add_word(&argv, overlay, word);
	}
	split_blanks(arch->as_flags, &argv);
	if (mode == COMPILE_FOR_PATCH)
		split_blanks(arch->copy_as_flags, &argv);
	split_blanks("-c -o", &argv);
	strings_add(&argv, object);
	strings_add(&argv, input);
	if (overlay && is_sanitized(recipe) && !restore_paths(input, overlay, output))
		return false;
	if (mode == COMPILE_FOR_PATCH && recipe->tests_keys && test_keys_at_run_time(arch, input))
		return false;
	made = make_statics_global(input, mode == COMPILE_FOR_PATCH, output) &&
	       embed_dump(input, dump, output) && !run_program(&argv, cwd, output);
	unlink(dump);
	unlink(input);
	return made;
}

/* Fail if the dependency file @list shows that the compiler read the original of a changed file. */
static bool check_overlay_was_read(const struct overlay *overlay, const char *list,
				   struct blob *output)
{
	AUTO_FREE char *reads = file_text(list);
	AUTO_FREE char *leak = overlay_find_leak(overlay, reads ?: "");

	if (!reads)
		return append_error(output, format("cannot read %s\n", list));
	if (!leak)
		return true;
	return append_error(output,
			    format("error: '%s' is the unchanged file: include it without '..'\n",
				   leak));
}

static bool write_digest(const char *object, struct blob *output)
{
	AUTO_FREE char *input = format("%s.s", object);
	AUTO(blob_free) struct blob text = {};
	AUTO_FREE char *digest = NULL;

	if (!read_quietly(input, &text))
		return append_error(output, format("cannot read %s\n", input));
	digest = digest_of(text.data, text.size);
	return !unlink(input) && !path_write(object, digest, DIGEST_LENGTH);
}

static bool write_functions(const char *object, struct blob *output)
{
	AUTO_FREE char *input = format("%s.s", object);
	AUTO(blob_free) struct blob text = {}, list = {};

	if (!read_quietly(input, &text))
		return append_error(output, format("cannot read %s\n", input));
	list_used_functions(text.data, &list);
	return !unlink(input) && !path_write(object, list.data, list.size);
}

static bool run_compiler(const struct compilation *job, struct blob *output)
{
	const struct overlay *overlay = job->overlay;
	const struct recipe *recipe = job->recipe;
	const struct tree *tree = job->tree;
	const struct arch *arch = tree->config.arch;
	const char *cwd = overlay ? overlay_cwd(overlay) : tree->build;
	enum compile_mode mode = job->mode;
	AUTO(strings_free) struct strings argv = {};

	for (size_t i = 0; i < recipe->flags.n; i++)
		add_word(&argv, overlay, recipe->flags.v[i]);
	split_blanks(extra_flags[mode], &argv);
	if (mode == COMPILE_FOR_PATCH || mode == COMPILE_FOR_VERIFY)
		split_blanks(mode == COMPILE_FOR_PATCH ? arch->copy_cc_flags :
							 arch->verify_cc_flags, &argv);
	if (mode == COMPILE_FOR_PATCH) {
		split_blanks("-gdwarf-4 -fno-var-tracking", &argv);
		*APPEND(argv.v, argv.n) = format("-fdump-tree-cfg=%s.gimple", job->object);
	}
	*APPEND(argv.v, argv.n) = format("-Wp,-MD,%s", job->list);
	/* write_klpctl_header() put klpctl.h in "include", next to the overlay. */
	if (overlay)
		*APPEND(argv.v, argv.n) = format("-I%s/../include", overlay->dir);
	/* Keep the overlay's path out of the object, which a later run may take from the cache. */
	if (overlay && mode == COMPILE_FOR_PATCH)
		*APPEND(argv.v, argv.n) = *tree->prefix ?
			format("-fdebug-prefix-map=%s/=%s", overlay->dir, tree->prefix) :
			format("-fdebug-prefix-map=%s=%s", overlay->dir, tree->build);
	strings_add(&argv, "-o");
	*APPEND(argv.v, argv.n) = format("%s%s", job->object, mode == COMPILE_AS_IS ? "" : ".s");
	add_word(&argv, overlay, recipe->input);
	if (run_program(&argv, cwd, output))
		return false;
	if (mode == COMPILE_TO_DIGEST)
		return write_digest(job->object, output);
	if (mode == COMPILE_TO_FUNCTIONS)
		return write_functions(job->object, output);
	return mode == COMPILE_AS_IS ||
	       assemble(arch, recipe, overlay, cwd, mode, job->object, output);
}

bool compile(const struct tree *tree, const struct recipe *recipe, const struct overlay *overlay,
	     enum compile_mode mode, const char *object, struct blob *output)
{
	AUTO_FREE char *list = format("%s.d", object);
	struct compilation job = { tree, recipe, overlay, mode, object, list };

	/* The kernel's own commands are mostly for assembly, which includes files by itself. */
	if (mode == COMPILE_AS_IS || !compile_cache_get(&job)) {
		if (!run_compiler(&job, output))
			return false;
		if (mode != COMPILE_AS_IS)
			compile_cache_put(&job);
	}
	return !overlay || check_overlay_was_read(overlay, list, output);
}
