/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the kernel forgets of a loaded patch: its file, its parameters, and since when it
 * is in force. klpctl notes that in /run, so it knows nothing of a patch from insmod.
 */
#ifndef KLPCTL_RUNNING_ORIGIN_H
#define KLPCTL_RUNNING_ORIGIN_H

#define RUN_DIR "/run/klpctl"

/* Empty when zeroed, and once freed. */
struct origin {
	char *path, *parameters;	/* NULL if nothing is known */
	long since_ms;			/* as now_ms() has it */
	long log_from;			/* the kernel log's first record since it was loaded */
};

/* Of the module that is loaded now, and never of an earlier one of that name. */
void origin_read(struct origin *origin, const char *name);
void origin_free(struct origin *origin);

/* For a module that is loaded. Where /run cannot be written, nothing is noted. */
void origin_write(const struct origin *origin, const char *name);
void origin_forget(const char *name);

#endif
