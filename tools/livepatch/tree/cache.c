// SPDX-License-Identifier: GPL-2.0
/* Fill the cache of a kernel's source. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/cache.h"
#include "tree/configure.h"
#include "tree/digest.h"
#include "tree/jobs.h"
#include "tree/once.h"
#include "tree/results.h"
#include "tree/source.h"
#include "tree/words.h"

/* Increase this whenever the content of the cache changes, so that old caches are rebuilt. */
#define CACHE_LAYOUT 1

struct filling {
	const struct tree *tree;
	const struct ingredients *from;
};

static int save(const char *dir, const char *name, const void *data, size_t size)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);

	return path_write(path, data, size);
}

static int run_kbuild(const struct tree *tree, const char *words, struct blob *output)
{
	AUTO(strings_free) struct strings argv = {};

	tree_start_make(tree, &argv);
	*APPEND(argv.v, argv.n) = format("-j%u", nr_cores());
	split_blanks(words, &argv);
	return run_program(&argv, NULL, output);
}

static int make_headers(const struct tree *tree)
{
	AUTO(blob_free) struct blob output = {};

	if (run_kbuild(tree, "modules_prepare", &output))
		return fail_with_output(ST_FAILED,
					"cannot prepare the source, which needs bc, libelf-dev and libssl-dev",
					&output);
	return ST_OK;
}

static void add_compile_command(const char *line, struct blob *commands)
{
	for (const char *next; line; line = next) {
		AUTO(strings_free) struct strings words = {};

		next = split_command(line, &words);
		if (strings_have(&words, "-c") && strings_have(&words, "-D__KERNEL__")) {
			blob_add(commands, line, next ? (size_t)(next - line - 1) : strlen(line));
			blob_add(commands, "\n", 1);
			return;
		}
	}
}

/* Get the compile commands from a dry run. Its status is ignored: it lacks Debian's signing key. */
static int list_commands(const struct tree *tree, const char *dir)
{
	AUTO(blob_free) struct blob commands = {};
	AUTO(blob_free) struct blob output = {};

	run_kbuild(tree, "-n -k -Oline ./", &output);
	if (!strstr(output.data, " -o init/main.o "))
		return fail_with_output(ST_FAILED, "kbuild does not list its commands", &output);
	for (char *rest = output.data, *line; (line = strsep(&rest, "\n"));)
		if (strstr(line, " -c "))
			add_compile_command(line, &commands);
	return save(dir, "commands", commands.data, commands.size);
}

static int list_includes(const struct tree *tree, const char *dir)
{
	AUTO(blob_free) struct blob output = {};

	if (run_words(tree->source, &output, "grep", "-raoE", "--include=*.[chS]",
		      "--exclude-dir=Documentation", "--exclude-dir=.git",
		      "^\\s*#\\s*include\\s*[<\"][^>\"]+", NULL))
		return fail_with_output(ST_FAILED, "cannot search the source", &output);
	return save(dir, "includes", output.data, output.size);
}

static int copy_inputs(const struct tree *tree, const struct ingredients *from)
{
	AUTO(blob_free) struct blob output = {};

	if (mkdir(tree->build, 0777))
		return fail_errno(errno, "make", tree->build);
	if (run_words(tree->build, &output, "cp", "--no-preserve=mode", from->config, ".config",
		      NULL) ||
	    run_words(tree->build, &output, "cp", "--no-preserve=mode", from->symvers, ".", NULL))
		return fail_with_output(ST_FAILED, "cannot fill the cache", &output);
	return ST_OK;
}

static int fill_cache(const char *dir, void *context)
{
	const struct filling *filling = context;
	const struct ingredients *from = filling->from;
	const struct tree *tree = filling->tree;
	int status = ST_OK;

	if (strcmp(tree->source, from->source)) {
		note("unpacking %s into %s, this once", from->source, dir);
		status = unpack_source(from->source, tree->source);
	}
	status = status ?: check_source(tree, from->source) ?: copy_inputs(tree, from) ?:
		 configure(tree);
	if (!status)
		note("preparing the source");
	status = status ?: make_headers(tree) ?: check_configured(tree);
	if (!status)
		note("listing its units");
	return status ?: list_commands(tree, dir) ?: list_includes(tree, dir);
}

/* Return a string that changes whenever the source or the kernel's package is replaced. */
static char *stamp_of(const struct tree *tree, const struct ingredients *from)
{
	struct stat source = {}, kernel = {};
	AUTO_FREE char *files = NULL;

	stat(from->source, &source);
	stat(from->package_file, &kernel);
	if (!tree->doubted)
		return format("%d %ld %ld %ld %ld", CACHE_LAYOUT, source.st_size, source.st_mtime,
			      kernel.st_size, kernel.st_mtime);
	files = stamp_of_files(from->source);
	return format("%d %s %ld %ld", CACHE_LAYOUT, files, kernel.st_size, kernel.st_mtime);
}

/* Each source and configuration of a release has its own directory, so none evicts another. */
static char *directory_of(const struct tree *tree, const struct ingredients *from)
{
	AUTO_FREE char *paths = format("%s\n%s", from->source, from->config);
	AUTO_FREE char *digest = digest_of(paths, strlen(paths));
	AUTO_FREE char *top = cache_directory();

	if (!tree->doubted)
		return format("%s/%s", top, tree->release);
	return format("%s/%s.%.12s", top, tree->release, digest);
}

int cache_open(struct tree *tree, const struct ingredients *from)
{
	AUTO_FREE char *dir = directory_of(tree, from), *stamp = stamp_of(tree, from);
	struct stat st;
	int status;

	if (!stat(from->source, &st) && S_ISDIR(st.st_mode)) {
		if (!path_is_plain(from->source))
			return fail(ST_USAGE, "kbuild cannot work in '%s': rename it", from->source);
		tree->source = format("%s", from->source);
	} else {
		tree->source = format("%s/source", dir);
	}
	tree->prefix = format("%s/", tree->source);
	tree->build = format("%s/build", dir);
	tree->includes = format("%s/includes", dir);
	status = fill_once(dir, stamp, fill_cache, &(struct filling){ tree, from });
	tree->stamp = stamp_of_filling(dir);
	return status;
}
