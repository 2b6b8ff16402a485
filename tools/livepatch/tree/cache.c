// SPDX-License-Identifier: GPL-2.0
/* Fill the cache. If a run is killed midway, the next run discards its partial result. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/cache.h"
#include "tree/jobs.h"
#include "tree/results.h"
#include "tree/words.h"

/* Increase this whenever the content of the cache changes, so that old caches are rebuilt. */
#define CACHE_LAYOUT 1

static int save(const char *dir, const char *name, const void *data, size_t size)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);

	return path_write(path, data, size);
}

static int check_version(const struct tree *tree, const char *tarball)
{
	AUTO(blob_free) struct blob output = {};
	const char *rest;

	if (run_words(tree->source, &output, "make", "-s", "kernelversion", NULL))
		return fail_with_output(ST_BAD_FILE, "cannot read the source's version",
					&output);
	output.data[strcspn(output.data, "\n")] = 0;
	rest = after_prefix(tree->release, output.data);
	if (!rest || (*rest >= '0' && *rest <= '9'))
		return fail(ST_OTHER_BASE,
			    "%s is Linux %s, not %s: install the version of that package that the kernel has",
			    tarball, output.data, tree->release);
	return ST_OK;
}

static int unpack_source(const struct tree *tree, const char *tarball, const char *headers)
{
	AUTO_FREE char *config = format("%s/.config", headers);
	AUTO_FREE char *symvers = format("%s/Module.symvers", headers);
	AUTO(blob_free) struct blob output = {};

	if (run_words(NULL, &output, "mkdir", "-p", tree->source, tree->build, NULL) ||
	    run_words(tree->source, &output, "tar", "-xf", tarball, "--strip-components=1",
		      "--no-same-owner", NULL) ||
	    run_words(tree->build, &output, "cp", "--no-preserve=mode", config, symvers, ".", NULL))
		return fail_with_output(ST_FAILED, "cannot unpack the source", &output);
	return check_version(tree, tarball);
}

/* True for options that only record tool versions. Any real effect shows in other options. */
static bool describes_a_tool(const char *name)
{
	return after_prefix(name, "RUSTC_") || ends_with(name, "_VERSION") ||
	       ends_with(name, "_VERSION_TEXT");
}

static int compare_configs(const struct tree *tree, const struct config *ours,
			   const struct strings *names)
{
	for (size_t i = 0; i < names->n; i++) {
		const char *name = names->v[i], *shipped = config_value(&tree->config, name);

		if (!describes_a_tool(name) && strcmp(shipped, config_value(ours, name)))
			return fail(ST_OTHER_BASE,
				    "Linux %s has CONFIG_%s=%s, which this machine's tools cannot reproduce%s",
				    tree->release, name, *shipped ? shipped : "n",
				    strstr(name, "BTF") || strstr(name, "PAHOLE") ?
				    ": install pahole" : "");
	}
	return ST_OK;
}

static int make_config(const struct tree *tree)
{
	AUTO_FREE char *path = format("%s/.config", tree->build);
	AUTO(strings_free) struct strings argv = {};
	AUTO(config_free) struct config ours = {};
	AUTO(blob_free) struct blob output = {};

	split_blanks("make -s olddefconfig", &argv);
	*APPEND(argv.v, argv.n) = format("O=%s", tree->build);
	tree_add_tool_args(tree, &argv);
	if (run_program(&argv, tree->source, &output))
		return fail_with_output(ST_FAILED,
					"cannot configure the source, which needs bison and flex",
					&output);
	return config_read(&ours, path) ?: compare_configs(tree, &ours, &tree->config.names) ?:
	       compare_configs(tree, &ours, &ours.names);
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
		      "--exclude-dir=Documentation", "^\\s*#\\s*include\\s*[<\"][^>\"]+", NULL))
		return fail_with_output(ST_FAILED, "cannot search the source", &output);
	return save(dir, "includes", output.data, output.size);
}

static int fill_cache(const struct tree *tree, const char *dir, const char *tarball,
		      const char *headers)
{
	int status;

	path_remove(dir);
	note("unpacking %s into %s, this once", tarball, dir);
	status = unpack_source(tree, tarball, headers) ?: make_config(tree);
	if (!status)
		note("preparing the source");
	status = status ?: make_headers(tree);
	if (!status)
		note("listing its units");
	status = status ?: list_commands(tree, dir) ?: list_includes(tree, dir);
	if (status)
		path_remove(dir);
	return status;
}

static bool is_ready(const char *dir, const char *stamp)
{
	AUTO_FREE char *path = format("%s/ready", dir);
	AUTO_FREE char *text = file_text(path);

	return text && !strcmp(text, stamp);
}

static char *stamp_of_filling(const char *dir)
{
	AUTO_FREE char *path = format("%s/ready", dir);
	struct stat st = {};

	stat(path, &st);
	return format("%s %lu %ld.%ld", dir, st.st_ino, st.st_ctim.tv_sec, st.st_ctim.tv_nsec);
}

/* Return a string that changes whenever the source or headers package is replaced. */
static char *stamp_of(const char *tarball, const char *headers)
{
	AUTO_FREE char *symvers = format("%s/Module.symvers", headers);
	struct stat source = {}, exports = {};

	stat(tarball, &source);
	stat(symvers, &exports);
	return format("%d %ld %ld %ld %ld", CACHE_LAYOUT, source.st_size, source.st_mtime,
		      exports.st_size, exports.st_mtime);
}

/* Return the descriptor of the release's lock file, or -1. */
static int open_lock(const char *top, const char *dir)
{
	AUTO_FREE char *path = format("%s.lock", dir);
	AUTO(blob_free) struct blob output = {};

	run_words(NULL, &output, "mkdir", "-p", top, NULL);
	/* No O_CLOEXEC: the make of a killed run may still be writing, and must keep the lock. */
	return open(path, O_RDWR | O_CREAT, 0644);
}

int cache_open(struct tree *tree, const char *tarball, const char *headers)
{
	AUTO_FREE char *top = cache_directory();
	AUTO_FREE char *dir = format("%s/%s", top, tree->release);
	AUTO_FREE char *stamp = stamp_of(tarball, headers);
	int lock, status = ST_OK;

	if (!path_is_plain(dir))
		return fail(ST_USAGE, "kbuild cannot work in '%s': set XDG_CACHE_HOME", dir);
	tree->source = format("%s/source", dir);
	tree->prefix = format("%s/source/", dir);
	tree->build = format("%s/build", dir);
	tree->includes = format("%s/includes", dir);
	lock = open_lock(top, dir);
	if (lock < 0)
		return fail(ST_FAILED, "cannot write to %s: %s; set XDG_CACHE_HOME", top,
			    strerror(errno));
	if (flock(lock, LOCK_SH | LOCK_NB))
		note("waiting for another run to prepare %s", dir);
	while (!status && !flock(lock, LOCK_SH) && !is_ready(dir, stamp))
		if (!flock(lock, LOCK_EX) && !is_ready(dir, stamp))
			status = fill_cache(tree, dir, tarball, headers) ?:
				 save(dir, "ready", stamp, strlen(stamp));
	tree->stamp = stamp_of_filling(dir);
	return status;
}
