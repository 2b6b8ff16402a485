// SPDX-License-Identifier: GPL-2.0
/*
 * klpctl package. A set of patches that no machine could load is refused here, before it is
 * shipped.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "change/module.h"
#include "package/control.h"
#include "package/create.h"
#include "package/deb.h"

static int check_builds(const struct image *patch, const struct image *earlier)
{
	const struct section *ids = image_section(patch, BUILD_IDS_SECTION);

	for (const char *entry = NULL; (entry = next_string(ids, entry));) {
		AUTO_FREE char *object = format("%.*s", (int)strcspn(entry, "="), entry);
		const char *own = image_linked_id(patch, object);
		const char *other = image_linked_id(earlier, object);

		if (own && other && strcmp(own, other))
			return fail(ST_BAD_FILE, "%s and %s are for different builds of %s",
				    earlier->path, patch->path, object);
	}
	return ST_OK;
}

/* Check that @patch can be loaded after @earlier, on the same kernel. */
static int check_pair(const struct image *patch, const struct image *earlier)
{
	AUTO(strings_free) struct strings needs = {};
	AUTO_FREE char *own = image_release(patch);
	AUTO_FREE char *other = image_release(earlier);

	if (strcmp(own, other))
		return fail(ST_BAD_FILE,
			    "%s is for Linux %s, and %s for %s: make a package for each",
			    earlier->path, other, patch->path, own);
	if (patch->hdr.e_machine != earlier->hdr.e_machine)
		return fail(ST_BAD_FILE, "%s and %s are for different architectures", earlier->path,
			    patch->path);
	if (!strcmp(patch->name, earlier->name))
		return fail(ST_USAGE, "%s and %s are both called %s", earlier->path, patch->path,
			    patch->name);
	if (is_cumulative(patch))
		return fail(ST_USAGE,
			    "%s is cumulative, and would replace %s: name it first, or alone",
			    patch->path, earlier->path);
	module_dependencies(earlier, &needs);
	if (strings_have(&needs, patch->name))
		return fail(ST_USAGE, "%s needs %s, which must be given first", earlier->path,
			    patch->path);
	return check_builds(patch, earlier);
}

static int add_patch(struct manifest *manifest, const char *path)
{
	struct image *patch = APPEND(manifest->patches, manifest->n);
	int status = image_open(patch, path, IMAGE_PATCH);

	if (status)
		return status;
	if (!patch->build_id)
		return fail(ST_BAD_FILE, "%s has no build ID to tell its versions apart", path);
	if (!debian_architecture(patch))
		return fail(ST_BAD_FILE, "%s is for an architecture that Debian lacks", path);
	for (size_t i = 0; i < manifest->n - 1 && !status; i++)
		status = check_pair(patch, &manifest->patches[i]);
	return status;
}

static int set_name_and_version(struct manifest *manifest, const char *version)
{
	const struct image *last = &manifest->patches[manifest->n - 1];

	manifest->release = image_release(last);
	if (!is_plain_release(manifest->release))
		return fail(ST_BAD_FILE, "%s: '%s' is not a kernel release that a package can name",
			    last->path, manifest->release);
	version = version ?: image_modinfo(last, "version");
	if (!version)
		return fail(ST_USAGE, "%s states no version: give --package-version", last->path);
	if (!is_debian_version(version))
		return fail(ST_USAGE,
			    "'%s' is not a Debian version, such as 3 or 1.2-1: give one with --package-version",
			    version);
	manifest->version = format("%s", version);
	manifest->package = package_name(manifest->release);
	return ST_OK;
}

/*
 * Choose the package's path. It always has a slash, as apt takes any other operand for a package
 * name.
 */
static int choose_output(const struct manifest *manifest, const char *output, char **path)
{
	AUTO_FREE char *name = deb_file_name(manifest);
	struct stat st;

	if (!stat(output, &st) && S_ISDIR(st.st_mode))
		*path = format("%s%s%s", output, ends_with(output, "/") ? "" : "/", name);
	else if (ends_with(output, ".deb"))
		*path = format("%s%s", strchr(output, '/') ? "" : "./", output);
	else
		return fail(ST_USAGE, "'%s' is no directory, and does not end in .deb", output);
	return ST_OK;
}

int create_package(char * const *paths, int n, const char *version, const char *output)
{
	AUTO(manifest_free) struct manifest manifest = {};
	AUTO(blob_free) struct blob deb = {};
	AUTO_FREE char *path = NULL;
	int status = ST_OK;

	if (n > PACKAGE_PATCHES_MAX)
		return fail(ST_USAGE, "a package holds %d patches at most", PACKAGE_PATCHES_MAX);
	for (int i = 0; i < n && !status; i++)
		status = add_patch(&manifest, paths[i]);
	status = status ?: set_name_and_version(&manifest, version) ?:
		 choose_output(&manifest, output ?: ".", &path) ?:
		 deb_make(&manifest, &deb) ?: file_replace(path, &deb, 0644);
	if (status)
		return status;
	for (size_t i = 0; i < manifest.n; i++)
		if (!image_linked_id(&manifest.patches[i], VMLINUX))
			note("warning: %s is bound to no build of the kernel; see 'klpctl link'",
			     manifest.patches[i].path);
	say("%s", path);
	return ST_OK;
}
