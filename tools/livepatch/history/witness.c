// SPDX-License-Identifier: GPL-2.0
/* Looking at the running kernel and at this process, for the journal. */
#include <pwd.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "elf/image.h"
#include "history/witness.h"
#include "loaded/effect.h"
#include "loaded/origin.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"

#define NO_LOGIN "4294967295"

static long clock_ms(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

long wall_time_ms(void)
{
	return clock_ms(CLOCK_REALTIME);
}

/* List the patches on the stack. The instance tells one load of a module from the next. */
static json_t *list_patches(void)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *in_transition = patch_in_transition();
	json_t *array = check_memory(json_array());

	patches_in_force(&names);
	if (in_transition && !strings_have(&names, in_transition))
		strings_add(&names, in_transition);
	for (size_t i = 0; i < names.n; i++) {
		AUTO_FREE char *id = loaded_build_id(names.v[i]);
		json_t *patch = check_memory(json_object());

		set_text(patch, "name", names.v[i]);
		set_text(patch, "build_id", id);
		set_text(patch, "state", state_names[patch_state(names.v[i])]);
		set_number(patch, "instance", instance_of(names.v[i]));
		json_array_append_new(array, patch);
	}
	return array;
}

/* A patch without a note of its own is described by the file that it was loaded from. */
static void describe_from_origin(struct patch *patch)
{
	AUTO(origin_free) struct origin origin = {};
	AUTO(image_close) struct image file = {};

	if (patch->about.known || !patch->build_id)
		return;
	origin_read(&origin, patch->name);
	if (!origin.path || access(origin.path, R_OK) ||
	    image_open(&file, origin.path, IMAGE_PATCH) ||
	    strcmp(file.build_id ?: "", patch->build_id))
		return;
	about_free(&patch->about);
	about_read(&patch->about, &file);
}

/* Working out the effects can take a while, so first see whether any patch names a CVE. */
static bool any_names_a_cve(void)
{
	AUTO(strings_free) struct strings names = {};
	bool any = false;

	patch_modules(&names);
	for (size_t i = 0; i < names.n && !any; i++) {
		AUTO(patch_free) struct patch patch = {};

		if (patch_state(names.v[i]) <= STATE_DISABLED)
			continue;
		patch_read(&patch, names.v[i]);
		describe_from_origin(&patch);
		any = patch.about.cves.n;
	}
	return any;
}

static void add_fix(json_t *fixed, const struct patches *patches, const char *cve)
{
	AUTO(strings_free) struct strings names = {};
	AUTO_FREE char *key = escape(cve);

	if (json_object_get(fixed, key) || !cve_is_fixed(patches, cve))
		return;
	for (size_t i = 0; i < patches->n; i++)
		if (patch_fixes(patches, &patches->v[i], cve))
			strings_add(&names, patches->v[i].name);
	json_object_set_new(fixed, key, text_array(&names));
}

static json_t *list_fixes(void)
{
	AUTO(patches_free) struct patches patches = {};
	json_t *fixed = check_memory(json_object());

	if (any_names_a_cve())
		patches_read_loaded(&patches);
	for (size_t i = 0; i < patches.n; i++)
		describe_from_origin(&patches.v[i]);
	for (size_t i = 0; i < patches.n; i++)
		for (size_t j = 0; j < patches.v[i].about.cves.n; j++)
			add_fix(fixed, &patches, patches.v[i].about.cves.v[j]);
	return fixed;
}

/* The fixes change only with the patches or the modules, and one command looks several times. */
static json_t *fixes_with(const json_t *patches)
{
	static json_t *known_for, *known;
	AUTO(strings_free) struct strings modules = {};
	AUTO(json_put) json_t *key = NULL;

	if (!json_array_size(patches))
		return check_memory(json_object());
	file_list("/sys/module", &modules);
	key = text_array(&modules);
	json_array_append(key, (json_t *)patches);
	if (!json_equal(key, known_for)) {
		json_decref(known_for);
		json_decref(known);
		known_for = json_incref(key);
		known = list_fixes();
	}
	return json_incref(known);
}

static json_t *look_at_kernel(void)
{
	AUTO_FREE char *boot = file_text("/proc/sys/kernel/random/boot_id");
	json_t *kernel = check_memory(json_object()), *patches = list_patches();

	set_text(kernel, "boot", boot ?: "-");
	set_number(kernel, "booted", wall_time_ms() - clock_ms(CLOCK_BOOTTIME));
	set_text(kernel, "release", running_release());
	json_object_set_new(kernel, "patches", patches);
	json_object_set_new(kernel, "fixed", fixes_with(patches));
	return kernel;
}

json_t *event_new(const char *kind, bool live)
{
	json_t *event = check_memory(json_object());

	set_text(event, "event", kind);
	set_number(event, "time", wall_time_ms());
	if (live)
		json_object_set_new(event, "kernel", look_at_kernel());
	return event;
}

/* The login's user stays the same through sudo and su. */
static char *find_user(void)
{
	AUTO_FREE char *login = file_text("/proc/self/loginuid");
	bool has_login = login && strcmp(login, NO_LOGIN);
	uid_t uid = has_login ? strtoul(login, NULL, 10) : getuid();
	const struct passwd *user;

	if (!has_login && !geteuid() && getenv("SUDO_USER"))
		return format("%.64s", getenv("SUDO_USER"));
	user = getpwuid(uid);
	return user ? format("%s", user->pw_name) : format("%u", uid);
}

static char *find_starter(void)
{
	AUTO_FREE char *comm = format("/proc/%d/comm", getppid());
	AUTO_FREE char *parent = file_text(comm);
	AUTO_FREE char *groups = file_text("/proc/self/cgroup");
	const char *unit = groups ? strrchr(groups, '/') : NULL;
	const char *program = getenv("DPKG_MAINTSCRIPT_PACKAGE") ? "dpkg" : parent;

	if (!unit || !strstr(unit, ".service"))
		return format("%s", program ?: "");
	return getppid() == 1 || !program ? format("%s", unit + 1) :
					    format("%s in %s", program, unit + 1);
}

void event_add_actor(json_t *event)
{
	AUTO_FREE char *user = find_user();
	AUTO_FREE char *via = find_starter();

	set_text(event, "user", user);
	set_text(event, "via", via);
	set_number(event, "pid", getpid());
}
