// SPDX-License-Identifier: GPL-2.0
/* Files are unpacked beside their final directory. After a failure, the cache removes them. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/source.h"

static bool has_file(const char *dir, const char *name)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);

	return !access(path, F_OK);
}

/* Return the only path below @dir that matches @pattern; or NULL. */
static char *only_match(const char *dir, const char *pattern)
{
	AUTO_FREE char *full = format("%s/%s", dir, pattern);
	AUTO(globfree) glob_t found = {};

	return !glob(full, 0, NULL, &found) && found.gl_pathc == 1 ? format("%s", *found.gl_pathv) :
								     NULL;
}

static int fail_to_unpack(const char *file, const struct blob *output)
{
	AUTO_FREE char *what = format("cannot unpack %s", file);

	return fail_with_output(ST_BAD_FILE, what, output);
}

/* The source may be at the top of the tarball, or in its only directory. */
static int unpack_tarball(const char *file, const char *dir)
{
	AUTO_FREE char *temp = format("%s.tar", dir), *inner = NULL;
	AUTO(blob_free) struct blob output = {};

	if (mkdir(temp, 0777))
		return fail_errno(errno, "make", temp);
	if (run_words(temp, &output, "tar", "-xf", file, "--force-local", "--no-same-owner", NULL))
		return fail_to_unpack(file, &output);
	inner = only_match(temp, "*/");
	if (rename(inner && !has_file(temp, "Makefile") ? inner : temp, dir))
		return fail_errno(errno, "make", dir);
	path_remove(temp);
	return ST_OK;
}

int unpack_source(const char *file, const char *dir)
{
	AUTO_FREE char *temp = format("%s.deb", dir), *tarball = NULL;
	AUTO(blob_free) struct blob output = {};
	int status;

	if (!ends_with(file, ".deb"))
		return unpack_tarball(file, dir);
	if (run_words(NULL, &output, "dpkg-deb", "-x", file, temp, NULL))
		return fail_to_unpack(file, &output);
	tarball = only_match(temp, "usr/src/linux-source-*.tar*");
	status = tarball ? unpack_tarball(tarball, dir) :
			   fail(ST_BAD_FILE, "%s: not a linux-source package", file);
	path_remove(temp);
	return status;
}

int check_source(const struct tree *tree, const char *origin)
{
	AUTO(blob_free) struct blob output = {};
	const char *rest;

	if (!has_file(tree->source, "Kbuild") || !has_file(tree->source, "init/main.c"))
		return fail(ST_BAD_FILE, "%s: not the source of Linux", origin);
	if (has_file(tree->source, ".config") || has_file(tree->source, "include/config"))
		return fail(ST_BAD_FILE,
			    "%s: a kernel was configured there, so kbuild cannot use it as a source: name a clean copy",
			    origin);
	if (run_words(tree->source, &output, "make", "-s", "kernelversion", NULL))
		return fail_with_output(ST_BAD_FILE, "cannot read the source's version", &output);
	output.data[strcspn(output.data, "\n")] = 0;
	rest = after_prefix(tree->release, output.data);
	if (!*output.data || !rest || (*rest >= '0' && *rest <= '9'))
		return fail(ST_OTHER_BASE,
			    "%s is Linux %s, not %s: install the kernel's own version of the source, or name it with --source",
			    origin, output.data, tree->release);
	return ST_OK;
}
