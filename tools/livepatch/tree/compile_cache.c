// SPDX-License-Identifier: GPL-2.0
/*
 * Which files a unit reads is known only after compiling it, so there are two keys. The first
 * covers this program, the toolchain, the command and the unit's own file, and leads to the list of
 * files that were read last time. The second adds the content of each of those files, and every
 * file that could hide one of them in the search path. It leads to the object. A stale list can
 * therefore only cause a miss.
 *
 * An overlay has another path in each run. Keys and stored lists have OVERLAY_MARK in its place.
 */
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/run.h"
#include "base/text.h"
#include "tree/compile_cache.h"
#include "tree/digest.h"
#include "tree/results.h"
#include "tree/words.h"

#define OVERLAY_MARK "@"

static char *toolchain;		/* a digest; NULL if nothing is cached */
static time_t started;

/* Maps the stamp of a file to its digest, or to "" if no unit that reads it may be cached. */
static struct map digests;
static pthread_mutex_t digests_lock = PTHREAD_MUTEX_INITIALIZER;

static char *stamp_of(const struct stat *st)
{
	return format("%lu %lu %ld %ld.%ld", st->st_ino, st->st_dev, st->st_size,
		      st->st_ctim.tv_sec, st->st_ctim.tv_nsec);
}

/* Programs are large, so go by their stamps. Any write to a file changes its stamp. */
static void add_program(struct strings *stamps, const char *name)
{
	AUTO_FREE char *dirs = format("%s", getenv("PATH") ?: "/bin:/usr/bin");
	struct stat st;

	/* Take every match, because a wrapper may run the next program of its name. */
	for (char *rest = dirs, *dir; (dir = strsep(&rest, ":"));) {
		AUTO_FREE char *path = format("%s/%s", *name == '/' ? "" : dir, name);
		AUTO_FREE char *stamp = stat(path, &st) ? NULL : stamp_of(&st);

		if (stamp && !strings_have(stamps, stamp))
			strings_add(stamps, stamp);
	}
}

/* Run the compiler with one more argument, and return the first line that it prints; or NULL. */
static char *ask_compiler(const struct tree *tree, const char *arguments)
{
	AUTO(strings_free) struct strings argv = {};
	AUTO(blob_free) struct blob output = {};

	split_blanks(tree->cc, &argv);
	split_blanks(arguments, &argv);
	return run_program(&argv, tree->build, &output) ? NULL :
	       format("%.*s", (int)strcspn(output.data, "\n"), output.data);
}

void compile_cache_open(const struct tree *tree, size_t limit)
{
	static const char * const questions[] = { "-print-prog-name=cc1", "-print-prog-name=as" };
	AUTO(strings_free) struct strings programs = {}, stamps = {};
	AUTO(blob_free) struct blob material = {};

	if (!results_open(limit) || !read_quietly("/proc/self/exe", &material))
		return;
	split_blanks(tree->cc, &programs);
	for (size_t i = 0; i < ARRAY_SIZE(questions); i++) {
		AUTO_FREE char *answer = ask_compiler(tree, questions[i]);

		if (!answer)
			return;
		strings_add(&programs, answer);
	}
	for (size_t i = 0; i < programs.n; i++)
		add_program(&stamps, programs.v[i]);
	for (size_t i = 0; i < stamps.n; i++)
		digest_add(&material, stamps.v[i]);
	digest_add(&material, getenv("LD_LIBRARY_PATH") ?: "");
	digest_add(&material, tree->build);
	digest_add(&material, tree->source);
	started = time(NULL);
	toolchain = digest_of(material.data, material.size);
}

const char *toolchain_digest(void)
{
	return toolchain;
}

/* True if @text may make the compiler or the assembler depend on what its list does not show. */
static bool has_hidden_input(const struct blob *text)
{
	static const char * const signs[] = {
		".incbin", ".include \"", ".include \\\"", "__has_include", "__DATE__",
		"__TIME__", "__TIMESTAMP__",
	};

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++)
		if (memmem(text->data, text->size, signs[i], strlen(signs[i])))
			return true;
	return false;
}

/* Return the path of a file as the compiler spells it, but for OVERLAY_MARK. */
static char *path_of(const struct compilation *job, const char *name)
{
	if (job->overlay && *name == *OVERLAY_MARK)
		return format("%s%s", job->overlay->dir, name + 1);
	if (*name == '/')
		return format("%s", name);
	return format("%s/%s", job->overlay ? overlay_cwd(job->overlay) : job->tree->build, name);
}

/* The reverse of path_of(), without the leading "./" that the compiler drops from its list. */
static char *name_of_word(const struct compilation *job, const char *word)
{
	const char *rest = job->overlay ? after_prefix(word, job->overlay->dir) : NULL;

	return rest ? format(OVERLAY_MARK "%s", rest) :
		      format("%s", after_prefix(word, "./") ?: word);
}

static bool is_in_scratch(const struct compilation *job, const char *path)
{
	AUTO_FREE char *scratch = path_parent(job->object);
	AUTO_FREE char *real = realpath(path, NULL);
	const char *rest = real ? after_prefix(real, scratch) : NULL;

	return rest && *rest == '/';
}

static char *read_digest(const char *path)
{
	AUTO(blob_free) struct blob text = {};

	return read_quietly(path, &text) && !has_hidden_input(&text) ?
	       digest_of(text.data, text.size) : format("%s", "");
}

/* Returns false if what was compiled from this file must not be cached. */
static bool add_file(struct blob *material, const struct compilation *job, const char *name)
{
	AUTO_FREE char *path = path_of(job, name);
	AUTO_FREE char *stamp = NULL;
	AUTO_FREE char *own = NULL;
	const char *digest;
	struct stat st;

	if (stat(path, &st))
		return false;
	if (st.st_ctime >= started - 1) {
		/* The compiler may have read another version, unless this run wrote the file. */
		if (!is_in_scratch(job, path))
			return false;
		own = read_digest(path);
		digest = own;
	} else {
		stamp = stamp_of(&st);
		pthread_mutex_lock(&digests_lock);
		digest = map_get(&digests, stamp);
		if (!digest) {
			digest = read_digest(path);
			*map_slot(&digests, stamp) = (void *)digest;
		}
		pthread_mutex_unlock(&digests_lock);
	}
	digest_add(material, name);
	digest_add(material, digest);
	return *digest;
}

static void add_once(struct strings *list, const char *text)
{
	if (!strings_have(list, text))
		strings_add(list, text);
}

/* Add the directories of -I and its like, each as the start of the names of its files. */
static void list_search_path(const struct compilation *job, struct strings *dirs)
{
	static const char * const options[] = { "-I", "-iquote", "-isystem", "-idirafter" };
	const struct strings *flags = &job->recipe->flags;

	strings_add(dirs, "");
	for (size_t i = 0; i < flags->n; i++) {
		for (size_t j = 0; j < ARRAY_SIZE(options); j++) {
			const char *dir = after_prefix(flags->v[i], options[j]);
			AUTO_FREE char *word = NULL, *start = NULL, *name = NULL;

			if (!dir || (!*dir && i + 1 == flags->n))
				continue;
			dir = *dir ? dir : flags->v[i + 1];
			word = job->overlay ? overlay_word(job->overlay, dir) : format("%s", dir);
			start = format("%s%s", word, ends_with(word, "/") ? "" : "/");
			name = name_of_word(job, start);
			add_once(dirs, name);
		}
	}
	if (job->overlay)
		strings_add(dirs, OVERLAY_MARK "/../include/");
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(char * const *)a, *(char * const *)b);
}

/* Add each of the sorted @names that exists in @dir. Most of their directories do not. */
static void add_existing(struct blob *material, const struct compilation *job, const char *dir,
			 const struct strings *names)
{
	AUTO_FREE char *path = path_of(job, dir);
	AUTO(close_at) int fd = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);

	digest_add(material, dir);
	for (size_t i = 0; fd >= 0 && i < names->n; i++) {
		const char *name = names->v[i];
		int length = strcspn(name, "/");
		AUTO_FREE char *first = NULL;

		if (!faccessat(fd, name, F_OK, 0)) {
			digest_add(material, name);
			continue;
		}
		first = format("%.*s", length, name);
		if (name[length] && faccessat(fd, first, F_OK, 0))
			while (i + 1 < names->n && !strncmp(names->v[i + 1], name, length + 1))
				i++;
	}
}

/*
 * A new file changes the result if an #include finds it first. So take each name by which a file
 * may have been found in the search path, and look for it there and beside each file read.
 */
static void add_hiding_files(struct blob *material, const struct compilation *job,
			     const struct strings *files)
{
	AUTO(strings_free) struct strings dirs = {};
	AUTO(strings_free) struct strings names = {};

	list_search_path(job, &dirs);
	for (size_t i = 0; i < files->n; i++) {
		for (size_t j = 0; j < dirs.n; j++) {
			const char *name = after_prefix(files->v[i], dirs.v[j]);

			if (name && *name != '/' && *name != *OVERLAY_MARK)
				strings_add(&names, name);
		}
	}
	for (size_t i = 0; i < files->n; i++) {
		const char *file = files->v[i];
		AUTO_FREE char *dir = format("%.*s", (int)(basename(file) - file), file);

		add_once(&dirs, dir);
	}
	if (names.n)
		qsort(names.v, names.n, sizeof(*names.v), compare_names);
	for (size_t i = 0; i < dirs.n; i++)
		add_existing(material, job, dirs.v[i], &names);
}

/* Return the first key, or NULL if @job is not to be cached. */
static char *key_of_command(const struct compilation *job)
{
	const struct recipe *recipe = job->recipe;
	AUTO_FREE char *cc = strings_join(&(struct strings){ recipe->flags.v, recipe->ncompiler },
					  " ");
	AUTO_FREE char *mode = format("%d %d %d", job->mode, !!job->overlay, recipe->tests_keys);
	AUTO_FREE char *input = job->overlay ? overlay_word(job->overlay, recipe->input) : NULL;
	AUTO_FREE char *name = name_of_word(job, input ?: recipe->input);
	AUTO(blob_free) struct blob material = {};

	if (!toolchain || strcmp(cc, job->tree->cc))
		return NULL;
	digest_add(&material, toolchain);
	digest_add(&material, mode);
	for (size_t i = 0; i < recipe->flags.n; i++) {
		const char *flag = recipe->flags.v[i], *plugin = after_prefix(flag, "-fplugin=");

		if (*flag == '@' || after_prefix(flag, "-B") || after_prefix(flag, "-specs") ||
		    after_prefix(flag, "-fprofile-use") || after_prefix(flag, "-fauto-profile") ||
		    (plugin && !add_file(&material, job, plugin)))
			return NULL;
		digest_add(&material, flag);
	}
	return add_file(&material, job, name) ? digest_of(material.data, material.size) : NULL;
}

/* Return the second key, or NULL if @job is not to be cached. */
static char *key_of_inputs(const struct compilation *job, const char *command,
			   const struct strings *files)
{
	AUTO(blob_free) struct blob material = {};

	digest_add(&material, command);
	for (size_t i = 0; i < files->n; i++)
		if (!add_file(&material, job, files->v[i]))
			return NULL;
	add_hiding_files(&material, job, files);
	return digest_of(material.data, material.size);
}

static bool write_quietly(const char *path, const struct blob *content)
{
	AUTO(close_at) int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);

	return fd >= 0 && !write_all(fd, content->data, content->size);
}

bool compile_cache_get(const struct compilation *job)
{
	AUTO(blob_free) struct blob stored = {}, object = {}, list = {};
	AUTO(strings_free) struct strings files = {};
	AUTO_FREE char *command = key_of_command(job);
	AUTO_FREE char *key = NULL;

	if (!command || !results_get(command, &stored))
		return false;
	split_blanks(stored.data, &files);
	key = key_of_inputs(job, command, &files);
	if (!key || !results_get(key, &object))
		return false;
	for (size_t i = 0; i < files.n; i++) {
		AUTO_FREE char *path = path_of(job, files.v[i]);

		blob_add(&list, path, strlen(path));
		blob_add(&list, "\n", 1);
	}
	return write_quietly(job->object, &object) && write_quietly(job->list, &list);
}

void compile_cache_put(const struct compilation *job)
{
	AUTO(strings_free) struct strings words = {}, files = {};
	AUTO(blob_free) struct blob list = {}, object = {};
	AUTO_FREE char *command = key_of_command(job);
	AUTO_FREE char *key = NULL, *text = NULL;

	if (!command || !read_quietly(job->list, &list) || !read_quietly(job->object, &object))
		return;
	split_blanks(list.data, &words);
	for (size_t i = 0; i < words.n; i++)
		if (strcmp(words.v[i], "\\") && !ends_with(words.v[i], ":"))
			*APPEND(files.v, files.n) = name_of_word(job, words.v[i]);
	key = files.n ? key_of_inputs(job, command, &files) : NULL;
	if (!key)
		return;
	text = strings_join(&files, "\n");
	results_put(key, &object);
	results_put(command, &(struct blob){ text, strlen(text) });
}
