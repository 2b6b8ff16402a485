// SPDX-License-Identifier: GPL-2.0
/* Comparing the build IDs that a patch records with those in sysfs and /lib/modules. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modfile.h"
#include "base/modname.h"
#include "base/text.h"
#include "running/builds.h"
#include "running/kernel.h"

bool module_is_loaded(const char *name)
{
	AUTO_FREE char *path = format("/sys/module/%s/initstate", name);

	return is_module_name(name) && !access(path, F_OK);
}

/*
 * This reads modules.dep itself, because libkmod cuts a name at a dot, and would find another
 * module.
 */
char *installed_module(const char *name)
{
	AUTO_FREE char *dir = format("/lib/modules/%s/", running_release());
	AUTO_FREE char *index = format("%smodules.dep", dir);
	AUTO_FREE char *text = file_text(index);

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		const char *path = strsep(&line, ":");

		if (line && is_file_of(path, name))
			return format("%s%s", *path == '/' ? "" : dir, path);
	}
	return NULL;
}

char *module_file_id(const char *path)
{
	AUTO(image_close) struct image module = {};

	if (!path || access(path, F_OK) || image_open(&module, path, IMAGE_MODULE))
		return NULL;
	return module.build_id ? format("%s", module.build_id) : NULL;
}

static void read_builds(const struct image *patch, bool installed_too, struct builds *builds)
{
	const struct section *ids = image_section(patch, BUILD_IDS_SECTION);

	for (const char *entry = NULL; (entry = next_string(ids, entry));) {
		int len = strcspn(entry, "=");
		struct build *build = APPEND(builds->v, builds->n);

		build->object = format("%.*s", len, entry);
		build->linked = format("%s", entry + len + !!entry[len]);
		build->loaded = !strcmp(build->object, VMLINUX) || module_is_loaded(build->object);
		if (build->loaded) {
			build->found = loaded_build_id(build->object);
		} else if (installed_too) {
			build->path = installed_module(build->object);
			build->found = module_file_id(build->path);
		}
		build->differs = build->found && strcmp(build->found, build->linked);
	}
}

void builds_read(const struct image *patch, struct builds *builds)
{
	read_builds(patch, true, builds);
}

void builds_free(struct builds *builds)
{
	for (size_t i = 0; i < builds->n; i++) {
		free(builds->v[i].object);
		free(builds->v[i].linked);
		free(builds->v[i].found);
		free(builds->v[i].path);
	}
	free(builds->v);
	*builds = (struct builds){};
}

char *describe_mismatch(const struct build *build)
{
	return format("linked against build ID %s of %s, but %s is %s", build->linked,
		      build->object,
		      build->path ?: strcmp(build->object, VMLINUX) ? "the loaded one" :
								      "the running one",
		      build->found);
}

char *find_build_mismatch(const struct image *patch, bool installed_too)
{
	AUTO(builds_free) struct builds builds = {};

	read_builds(patch, installed_too, &builds);
	for (size_t i = 0; i < builds.n; i++)
		if (builds.v[i].differs)
			return describe_mismatch(&builds.v[i]);
	return NULL;
}

char *find_upgraded_module(const struct image *patch)
{
	AUTO(builds_free) struct builds builds = {};

	read_builds(patch, false, &builds);
	for (struct build *build = builds.v; build < builds.v + builds.n; build++) {
		if (!build->loaded || !strcmp(build->object, VMLINUX))
			continue;
		free(build->found);
		build->path = installed_module(build->object);
		build->found = module_file_id(build->path);
		if (build->found && strcmp(build->found, build->linked))
			return describe_mismatch(build);
	}
	return NULL;
}
