// SPDX-License-Identifier: GPL-2.0
/* Reading the blockers from the core's list or, on a stock kernel, from /proc. Needs root. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "base/unknown.h"
#include "loaded/blockers.h"
#include "loaded/faults.h"
#include "loaded/patch.h"
#include "loaded/state.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"
#include "running/tasks.h"

#define PROC_PID_INIT_INO 0xEFFFFFFC
/*
 * The complete list. A patch's "blockers" file is limited to one page, but an older core has only
 * that.
 */
#define ALL_BLOCKERS "/proc/livepatch_blockers"

static void read_stack(struct blocker *blocker)
{
	AUTO_FREE char *text = task_text(blocker->pid, "stack");

	/* Each line is "[<0>] function+0x1/0x2 [module]". */
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
		if (strchr(line, ' '))
			strings_add(&blocker->stack, strchr(line, ' ') + 1);
}

/* The core reports pids of the initial namespace. In any other, they would name different tasks. */
static bool in_first_pid_namespace(void)
{
	struct stat st;

	return stat("/proc/self/ns/pid", &st) || st.st_ino == PROC_PID_INIT_INO;
}

/* Decode the \xHH escapes in @text, in place. */
static char *unescape(char *text)
{
	char *out = text;

	for (const char *in = text; *in; out++) {
		if (after_prefix(in, "\\x") && isxdigit((unsigned char)in[2]) &&
		    isxdigit((unsigned char)in[3])) {
			*out = strtol((char[]){ in[2], in[3], 0 }, NULL, 16);
			in += 4;
		} else {
			*out = *in++;
		}
	}
	*out = 0;
	return text;
}

static void set_field(struct blocker *blocker, const char *key, char *value)
{
	char **text = NULL;

	if (!strcmp(key, "pid"))
		blocker->pid = atol(value);
	else if (!strcmp(key, "waited_ms"))
		blocker->waited_ms = atol(value);
	else if (!strcmp(key, "forced"))
		blocker->unforced = !atol(value);
	else if (!strcmp(key, "comm"))
		text = &blocker->comm;
	else if (!strcmp(key, "reason"))
		text = &blocker->reason;
	else if (!strcmp(key, "patch"))
		text = &blocker->patch;
	else if (!strcmp(key, "function") && strcmp(value, "-"))
		text = &blocker->function;
	else if (!strcmp(key, "object") && strcmp(value, "-"))
		text = &blocker->object;
	if (text && !*text)
		*text = format("%s", unescape(value));
}

void blockers_parse(struct blockers *blockers, char *text)
{
	for (char *line; (line = strsep(&text, "\n"));) {
		struct blocker *blocker;

		if (!*line || sscanf(line, "truncated=%ld", &blockers->omitted) == 1)
			continue;
		blocker = APPEND(blockers->v, blockers->n);
		blocker->waited_ms = UNKNOWN;
		for (char *value; (value = strsep(&line, " "));) {
			const char *key = strsep(&value, "=");

			if (value)
				set_field(blocker, key, value);
		}
		blocker->comm = blocker->comm ?: format("?");
		blocker->reason = blocker->reason ?: format("unknown");
		if (blocker->pid && in_first_pid_namespace())
			read_stack(blocker);
	}
}

static bool replaces(const struct patch *patch, const char *object, const char *function)
{
	AUTO_FREE char *prefix = format("%s,", function);

	for (const struct object *o = patch->objects; o < patch->objects + patch->nobjects; o++)
		for (size_t i = 0; !strcmp(o->name, object) && i < o->funcs.n; i++)
			if (after_prefix(o->funcs.v[i], prefix))
				return true;
	return false;
}

/*
 * Stock does not say why a task blocks, so look in its stack for a frame in the code that the
 * transition is replacing.
 */
static void find_blocking_frame(struct blocker *blocker, const struct patch *patch)
{
	for (size_t i = 0; i < blocker->stack.n && !blocker->function; i++) {
		const char *frame = blocker->stack.v[i], *module = strchr(frame, '[');
		char *function = format("%.*s", (int)strcspn(frame, "+"), frame);
		char *object = module ? format("%.*s", (int)strcspn(module + 1, " ]"), module + 1) :
					format(VMLINUX);
		bool in_this_patch = !strcmp(object, patch->name);

		if (patch->state == STATE_DISABLING ? in_this_patch :
		    replaces(patch, object, function) ||
		    (!in_this_patch && patch_state(object) == STATE_ENABLED)) {
			blocker->function = function;
			blocker->object = object;
		} else {
			free(function);
			free(object);
		}
	}
	blocker->reason = format(blocker->function ? "in_function" : "unknown");
}

static void scan_proc(struct blockers *blockers, const char *name)
{
	AUTO(strings_free) struct strings pids = {};
	AUTO(patch_free) struct patch patch = {};

	patch_read(&patch, name);
	if (is_transitioning(patch.state))
		find_pending_tasks(patch.state, &pids);
	for (size_t i = 0; i < pids.n; i++) {
		char *comm = task_text(atol(pids.v[i]), "comm");
		struct blocker *blocker;

		if (!comm)
			continue;
		blocker = APPEND(blockers->v, blockers->n);
		blocker->pid = atol(pids.v[i]);
		blocker->comm = comm;
		blocker->waited_ms = UNKNOWN;
		read_stack(blocker);
		find_blocking_frame(blocker, &patch);
	}
}

int compare_causes(const struct blocker *a, const struct blocker *b)
{
	return strcmp(a->reason, b->reason) ?: strcmp(a->object ?: "", b->object ?: "") ?:
	       strcmp(a->function ?: "", b->function ?: "");
}

static int compare_blockers(const void *a, const void *b)
{
	const struct blocker *x = a, *y = b;

	return compare_causes(x, y) ?: strcmp(x->comm, y->comm) ?: x->pid - y->pid;
}

void blockers_read(struct blockers *blockers, const char *name)
{
	AUTO_FREE char *all = NULL;
	AUTO_FREE char *page = NULL;

	if (core_is_locked_up())
		return;
	all = file_text(ALL_BLOCKERS);
	page = all ? NULL : patch_text(name, "blockers");
	if (is_stock_kernel())
		scan_proc(blockers, name);
	blockers_parse(blockers, page);
	/* Filter by patch, as another patch's transition may have started by now. */
	for (char *rest = all, *line; (line = strsep(&rest, "\n"));) {
		const char *patch = after_prefix(unescape(strsep(&line, " ")), "patch=");

		if (patch && !strcmp(patch, name))
			blockers_parse(blockers, line);
	}
	if (blockers->n)
		qsort(blockers->v, blockers->n, sizeof(*blockers->v), compare_blockers);
}

void blockers_free(struct blockers *blockers)
{
	for (struct blocker *b = blockers->v; b < blockers->v + blockers->n; b++) {
		free(b->comm);
		free(b->reason);
		free(b->function);
		free(b->object);
		free(b->patch);
		strings_free(&b->stack);
	}
	free(blockers->v);
	*blockers = (struct blockers){};
}
