// SPDX-License-Identifier: GPL-2.0
/* A kernel that is not running cannot be asked, so this reads its package and its store. */
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/about.h"
#include "elf/carriers.h"
#include "elf/decompress.h"
#include "elf/tables.h"
#include "health/next_kernel.h"
#include "running/kernel.h"
#include "store/store.h"

/* Debian's changelog of a kernel has about 5 MiB. */
#define CHANGELOG_MAX	((size_t)64 << 20)
#define IMAGE_MAX	((size_t)256 << 20)

/* ppc64le has the second. */
static const char * const image_prefixes[] = { "vmlinuz-", "vmlinux-" };

static char *newest_release(const char *root)
{
	AUTO_FREE char *boot = format("%s/boot", root);
	AUTO(strings_free) struct strings names = {};
	const char *newest = NULL;

	file_list(boot, &names);
	for (size_t i = 0; i < names.n; i++) {
		const char *release = after_prefix(names.v[i], image_prefixes[0]) ?:
				      after_prefix(names.v[i], image_prefixes[1]);

		/* dpkg and "make install" leave copies of an image under these names. */
		if (release && !strstr(release, ".dpkg-") && !strstr(release, ".old") &&
		    (!newest || strverscmp(release, newest) > 0))
			newest = release;
	}
	return format("%s", newest ?: running_release());
}

/*
 * True if another build may have taken the place of the running one: its image has changed since
 * the boot, and does not have the running kernel's version string.
 */
static bool was_replaced(const char *root, const char *prefix)
{
	AUTO_FREE char *path = format("%s/boot/%s%s", root, prefix, running_release());
	AUTO(blob_free) struct blob image = {};
	struct utsname names;
	struct sysinfo info;
	struct stat st;
	mode_t mode;

	if (stat(path, &st) || sysinfo(&info) || uname(&names) ||
	    st.st_ctime < time(NULL) - info.uptime)
		return false;
	return access(path, R_OK) || file_read(path, IMAGE_MAX, &image, &mode) || !image.size ||
	       !memmem(image.data, image.size, names.version, strlen(names.version));
}

bool running_image_was_replaced(const char *root)
{
	return was_replaced(root ?: "", image_prefixes[0]) ||
	       was_replaced(root ?: "", image_prefixes[1]);
}

static void add_cve(struct map *cves, const char *cve)
{
	*map_slot(cves, cve) = cves;
}

static int read_changelog(struct next_kernel *kernel, const char *path)
{
	AUTO(blob_free) struct blob text = {};
	const char *method;
	mode_t mode;
	int status = file_read(path, CHANGELOG_MAX, &text, &mode) ?:
		     decompress(path, &text, CHANGELOG_MAX, &method);

	if (status)
		return status;
	blob_add(&text, "", 1);
	for (const char *at = text.data; (at = strstr(at, "CVE-")); at++) {
		AUTO_FREE char *cve = format("%.*s", 4 + (int)strspn(at + 4, "0123456789-"), at);

		add_cve(&kernel->changelog, cve);
	}
	return ST_OK;
}

static int read_changelogs(struct next_kernel *kernel, const char *root)
{
	static const char * const names[] = {
		"/changelog.gz", "/changelog.Debian.gz", "-unsigned/changelog.Debian.gz",
	};
	int status = ST_OK;

	for (size_t i = 0; i < ARRAY_SIZE(names) && !status; i++) {
		AUTO_FREE char *path = format("%s/usr/share/doc/linux-image-%s%s", root,
					      kernel->release, names[i]);

		if (!access(path, F_OK))
			status = read_changelog(kernel, path);
	}
	return status;
}

/* Only the running build's ID is known, so a patch for another release is taken to suit it. */
static bool suits(const struct next_kernel *kernel, const struct image *patch)
{
	AUTO_FREE char *running = loaded_build_id(VMLINUX);
	const char *linked = image_linked_id(patch, VMLINUX);

	return !running || !linked || kernel->is_running == !strcmp(running, linked) ||
	       strcmp(kernel->release, running_release());
}

/* A patch that the next boot would leave in force. */
struct booted {
	struct image file;
	struct tables tables;
	struct about about;
};

static void booted_free(struct booted *patch)
{
	about_free(&patch->about);
	tables_free(&patch->tables);
	image_close(&patch->file);
}

static bool replaces(const struct booted *patch, const struct table_func *wanted)
{
	for (size_t i = 0; i < patch->tables.nfuncs; i++) {
		const struct table_func *func = &patch->tables.funcs[i];

		if (!strcmp(func->object, wanted->object) &&
		    !strcmp(func->old_name, wanted->old_name) &&
		    (func->sympos ?: 1) == (wanted->sympos ?: 1))
			return true;
	}
	return false;
}

/* True if @upper replaces, or has an unfixed copy of, something that carries @cve in @patch. */
static bool undoes(const struct booted *upper, const struct booted *patch, const char *cve)
{
	AUTO_FREE char *undone = find_undone(&patch->about, cve, &upper->about);

	for (size_t i = 0; !undone && i < patch->tables.nfuncs; i++) {
		const struct table_func *func = &patch->tables.funcs[i];
		AUTO_FREE char *entry = format("%s,%" PRIu64, func->old_name, func->sympos ?: 1);

		if (function_carries(&patch->about, cve, func->object, entry) &&
		    replaces(upper, func))
			return true;
		if (upper->about.builds_on)
			undone = find_undone_function(&patch->about, entry, &upper->about);
	}
	return undone;
}

/* The patches from @patch + 1 to @end are above it. */
static void add_patch(struct next_kernel *kernel, const struct booted *patch,
		      const struct booted *end)
{
	const struct about *about = &patch->about;

	strings_add(&kernel->patches, patch->file.name);
	for (size_t i = 0; i < about->cves.n; i++) {
		const struct booted *upper = patch + 1;

		while (upper < end && !undoes(upper, patch, about->cves.v[i]))
			upper++;
		if (upper == end)
			add_cve(&kernel->patched, about->cves.v[i]);
	}
	for (size_t i = 0; i < about->account.n; i++)
		if (about->account.v[i].status == FIX_NOT_AFFECTED)
			add_cve(&kernel->patched, about->account.v[i].cve);
}

/* Add the patches that the release's next boot would load, in their order. */
static int read_patches(struct next_kernel *kernel, const char *root)
{
	AUTO(store_close) struct store store = {};
	int status = store_open(&store, root, kernel->release, STORE_READ);
	AUTO_FREE struct booted *stack = xzalloc((store.n + 1) * sizeof(*stack));
	size_t first = 0, n = 0;

	for (size_t i = 0; !status && i < store.n; i++) {
		struct booted *patch = &stack[n];

		if (entry_skip_reason(&store.entries[i]))
			continue;
		if (image_open(&patch->file, store.entries[i].path, IMAGE_PATCH) ||
		    !suits(kernel, &patch->file)) {
			image_close(&patch->file);
			continue;
		}
		tables_read(&patch->file, &patch->tables);
		about_read(&patch->about, &patch->file);
		first = patch->tables.replace ? n : first;
		n++;
	}
	for (size_t i = first; i < n; i++)
		add_patch(kernel, &stack[i], stack + n);
	while (n)
		booted_free(&stack[--n]);
	return status;
}

int next_kernel_read(struct next_kernel *kernel, const char *root, const char *release)
{
	const char *top = root ?: "";

	kernel->release = release ? format("%s", release) : newest_release(top);
	kernel->is_running = !strcmp(kernel->release, running_release()) &&
			     !running_image_was_replaced(root);
	/* What the running kernel's own changelog names has needed a patch all the same. */
	return read_patches(kernel, root) ?: kernel->is_running ? ST_OK :
	       read_changelogs(kernel, top);
}

void next_kernel_free(struct next_kernel *kernel)
{
	free(kernel->release);
	map_free(&kernel->changelog);
	map_free(&kernel->patched);
	strings_free(&kernel->patches);
	*kernel = (struct next_kernel){};
}

bool next_kernel_fixes(const struct next_kernel *kernel, const char *cve)
{
	return map_get(&kernel->changelog, cve) || map_get(&kernel->patched, cve);
}
