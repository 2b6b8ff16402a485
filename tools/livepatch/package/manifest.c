// SPDX-License-Identifier: GPL-2.0
/* Reading and writing a package's manifest. */
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/about.h"
#include "elf/tables.h"
#include "package/manifest.h"

#define DIGITS	"0123456789"
#define ALNUM	DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
/*
 * The length limit of a release in struct utsname. It applies to versions too, so that both fit in
 * a file name.
 */
#define WORD_MAX 64

bool is_plain_release(const char *release)
{
	return strspn(release, ALNUM) && !release[strspn(release, ALNUM ".+-_~")] &&
	       strlen(release) <= WORD_MAX;
}

bool is_debian_version(const char *version)
{
	size_t epoch = strspn(version, DIGITS);
	const char *rest = epoch && version[epoch] == ':' ? version + epoch + 1 : version;

	return strspn(rest, DIGITS) && !rest[strspn(rest, ALNUM ".+-~")] &&
	       rest[strlen(rest) - 1] != '-' && strlen(version) <= WORD_MAX;
}

char *package_name(const char *release)
{
	char *name = format("livepatch-%s", release);

	for (char *c = name; *c; c++)
		*c = strchr("_~", *c) ? '-' : tolower((unsigned char)*c);
	return name;
}

static char *path_of(const char *root, const char *release)
{
	return format("%s" PACKAGES_DIR "/%s/" MANIFEST_FILE, root ?: "", release);
}

bool manifest_exists(const char *root, const char *release)
{
	AUTO_FREE char *path = path_of(root, release);

	return is_plain_release(release) && (!access(path, F_OK) || errno == EACCES);
}

/* Open a patch and check it against the manifest: a killed dpkg can leave files of two versions. */
static int open_patch(struct manifest *manifest, const char *root, const char *name, const char *id)
{
	AUTO_FREE char *path = format("%s" PACKAGES_DIR "/%s/%s.ko", root ?: "", manifest->release,
				      name);
	struct image *patch = APPEND(manifest->patches, manifest->n);
	AUTO_FREE char *release = NULL;
	int status = image_open(patch, path, IMAGE_PATCH);

	if (status)
		return status;
	release = image_release(patch);
	if (strcmp(patch->name, name) || strcmp(patch->build_id ?: "", id) ||
	    strcmp(release, manifest->release))
		return fail(ST_BAD_FILE, "%s is not the file that its package lists: reinstall %s",
			    path, manifest->package);
	return ST_OK;
}

static int malformed(const char *path)
{
	return fail(ST_BAD_FILE, "%s is damaged: reinstall its package", path);
}

int manifest_read(struct manifest *manifest, const char *root, const char *release)
{
	AUTO_FREE char *path = path_of(root, release);
	AUTO_FREE char *text = record_text(path, MANIFEST_BYTES_MAX);
	int status = ST_OK;

	if (!text)
		return fail_record(path, MANIFEST_BYTES_MAX);
	manifest->release = format("%s", release);
	manifest->package = package_name(release);
	for (char *rest = text, *line; !status && (line = strsep(&rest, "\n"));) {
		const char *key = strsep(&line, " "), *value = strsep(&line, " ") ?: "";

		if (!strcmp(key, "version") && !manifest->version && is_debian_version(value))
			manifest->version = format("%s", value);
		else if (!strcmp(key, "patch") && is_module_name(value) && line && *line &&
			 !manifest_find(manifest, value) && manifest->n < PACKAGE_PATCHES_MAX)
			status = open_patch(manifest, root, value, line);
		else
			status = malformed(path);
	}
	return status ?: manifest->version && manifest->n ? ST_OK : malformed(path);
}

char *manifest_text(const struct manifest *manifest)
{
	char *text = format("version %s\n", manifest->version);

	for (size_t i = 0; i < manifest->n; i++) {
		AUTO_FREE char *head = text;

		text = format("%spatch %s %s\n", head, manifest->patches[i].name,
			      manifest->patches[i].build_id);
	}
	return text;
}

bool manifest_is_current(const struct manifest *manifest, const char *root)
{
	AUTO_FREE char *path = path_of(root, manifest->release);
	AUTO_FREE char *text = record_text(path, MANIFEST_BYTES_MAX);
	AUTO_FREE char *now = format("%s\n", text ?: "");
	AUTO_FREE char *then = manifest_text(manifest);

	return !strcmp(now, then);
}

void manifest_free(struct manifest *manifest)
{
	for (size_t i = 0; i < manifest->n; i++)
		image_close(&manifest->patches[i]);
	free(manifest->patches);
	free(manifest->package);
	free(manifest->version);
	free(manifest->release);
	*manifest = (struct manifest){};
}

const struct image *manifest_find(const struct manifest *manifest, const char *name)
{
	for (size_t i = 0; i < manifest->n; i++)
		if (!strcmp(manifest->patches[i].name, name))
			return &manifest->patches[i];
	return NULL;
}

void manifest_cves(const struct manifest *manifest, struct strings *cves)
{
	for (size_t i = 0; i < manifest->n; i++) {
		AUTO(about_free) struct about about = {};

		about_read(&about, &manifest->patches[i]);
		for (size_t j = 0; j < about.cves.n; j++)
			if (!strings_have(cves, about.cves.v[j]))
				strings_add(cves, about.cves.v[j]);
	}
}

bool is_cumulative(const struct image *patch)
{
	AUTO(tables_free) struct tables tables = {};

	tables_read(patch, &tables);
	return tables.replace_known && tables.replace;
}
