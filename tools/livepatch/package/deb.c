// SPDX-License-Identifier: GPL-2.0
/* Writing a package's files into a scratch directory, and running dpkg-deb on it. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/compress.h"
#include "package/control.h"
#include "package/deb.h"

#define RELEASE_PLACEHOLDER "@RELEASE@"

EMBED(maintainer_script, "package/maintainer-script");

char *deb_file_name(const struct manifest *manifest)
{
	const char *colon = strchr(manifest->version, ':');

	return format("%s_%s_%s.deb", manifest->package, colon ? colon + 1 : manifest->version,
		      debian_architecture(manifest->patches));
}

/*
 * Write one file of the package, and its directories. Every mode is set explicitly, so that neither
 * the umask nor a set-group-ID /tmp affects the package.
 */
static int put_file(const char *top, const char *dir, const char *name, const struct blob *content,
		    mode_t mode)
{
	AUTO_FREE char *path = format("%s/root%s/%s", top, dir, name);

	for (char *end = path + strlen(top); (end = strchr(end + 1, '/'));) {
		AUTO_FREE char *part = format("%.*s", (int)(end - path), path);

		if ((mkdir(part, 0755) && errno != EEXIST) || chmod(part, 0755))
			return fail_errno(errno, "create", part);
	}
	return path_write(path, content->data, content->size) ?:
	       chmod(path, mode) ? fail_errno(errno, "write", path) : ST_OK;
}

/*
 * Like put_file(), but take ownership of @text, and compress it if the suffix of @name asks for
 * that.
 */
static int put_text(const char *top, const char *dir, const char *name, char *text, mode_t mode)
{
	AUTO(blob_free) struct blob plain = { text, strlen(text) };
	AUTO(blob_free) struct blob packed = {};

	return compress_for(name, &plain, &packed) ?:
	       put_file(top, dir, name, packed.size ? &packed : &plain, mode);
}

static char *script_text(const struct manifest *manifest)
{
	const char *placeholder = strstr(maintainer_script, RELEASE_PLACEHOLDER);

	return format("%.*s%s%s", (int)(placeholder - maintainer_script), maintainer_script,
		      manifest->release, placeholder + strlen(RELEASE_PLACEHOLDER));
}

static int write_tree(const char *top, const struct manifest *manifest, time_t date)
{
	AUTO_FREE char *lib = format(PACKAGES_DIR "/%s", manifest->release);
	AUTO_FREE char *doc = format("/usr/share/doc/%s", manifest->package);
	const char *log = strchr(manifest->version, '-') ? "changelog.Debian.gz" : "changelog.gz";
	int status = put_text(top, "/DEBIAN", "control", control_text(manifest), 0644) ?:
		     put_text(top, "/DEBIAN", "postinst", script_text(manifest), 0755) ?:
		     put_text(top, "/DEBIAN", "prerm", script_text(manifest), 0755) ?:
		     put_text(top, doc, "copyright", copyright_text(manifest), 0644) ?:
		     put_text(top, doc, log, changelog_text(manifest, date), 0644) ?:
		     put_text(top, lib, MANIFEST_FILE, manifest_text(manifest), 0644);

	for (size_t i = 0; i < manifest->n && !status; i++) {
		AUTO_FREE char *name = format("%s.ko", manifest->patches[i].name);

		status = put_file(top, lib, name, &manifest->patches[i].file, 0644);
	}
	return status;
}

/*
 * Return SOURCE_DATE_EPOCH, which dpkg-deb uses too. If it is unset, set it to the modification
 * time of the newest patch.
 */
static time_t set_source_date(const struct manifest *manifest)
{
	AUTO_FREE char *text = NULL;
	time_t newest = 0;
	struct stat st;

	for (size_t i = 0; i < manifest->n; i++)
		if (!stat(manifest->patches[i].path, &st) && st.st_mtime > newest)
			newest = st.st_mtime;
	text = format("%lld", (long long)newest);
	setenv("SOURCE_DATE_EPOCH", text, !*(getenv("SOURCE_DATE_EPOCH") ?: ""));
	return atoll(getenv("SOURCE_DATE_EPOCH"));
}

static int run_dpkg_deb(const char *top, struct blob *deb)
{
	AUTO(blob_free) struct blob output = {};
	AUTO_FREE char *root = format("%s/root", top);
	AUTO_FREE char *path = format("%s/package.deb", top);
	mode_t mode;
	int status = run_words(NULL, &output, "dpkg-deb", "--root-owner-group", "-Zxz", "--build",
			       root, path, NULL);

	if (!status)
		return file_read(path, INT_MAX, deb, &mode);
	if (output.size && output.data[output.size - 1] == '\n')
		output.data[output.size - 1] = 0;
	return fail(status == RUN_NOT_STARTED ? ST_UNSUPPORTED : ST_FAILED, "%s", output.data);
}

int deb_make(const struct manifest *manifest, struct blob *deb)
{
	const char *tmp = getenv("TMPDIR") ?: "";
	AUTO_FREE char *top = format("%s/klpctl-XXXXXX", *tmp ? tmp : "/tmp");
	int status;

	if (!mkdtemp(top))
		return fail_errno(errno, "create", top);
	status = write_tree(top, manifest, set_source_date(manifest)) ?: run_dpkg_deb(top, deb);
	path_remove(top);
	return status;
}
