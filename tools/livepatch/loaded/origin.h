/* SPDX-License-Identifier: GPL-2.0 */
/*
  * What the kernel forgets of a loaded patch: its file, its parameters, and since when it
  * is in force. klpctl notes that in /run, so it knows nothing of a patch from insmod.
  */
#ifndef KLPCTL_LOADED_ORIGIN_H
#define KLPCTL_LOADED_ORIGIN_H

#include <stdbool.h>

#define RUN_DIR "/run/klpctl"

/* Empty when zeroed, and once freed. */
struct origin {
	char *path, *parameters;	/* NULL if nothing is known */
	long since_ms;			/* as now_ms() has it */
	long log_from;			/* the kernel log's first record since it was loaded */
	bool keep_is_temporary;		/* see keep_borrow() */
};

/* Of the module that is loaded now, and never of an earlier one of that name. */
void origin_read(struct origin *origin, const char *name);
void origin_free(struct origin *origin);

/* For a module that is loaded. Where /run cannot be written, nothing is noted. */
void origin_write(const struct origin *origin, const char *name);
void origin_forget(const char *name);
/* Returns whether RUN_DIR can be written. */
bool make_run_dir(void);

/* Set the patch's "keep", if it has one that is not set. Returns whether this did. */
bool keep_set_temporary(const char *name);
/* Clear it if that set it, in this process or another. One that the operator set stays. */
void keep_clear_temporary(const char *name);

#endif
