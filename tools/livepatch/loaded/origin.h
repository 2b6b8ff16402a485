/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A loaded patch's origin: its file, its parameters, and when it was enabled. The kernel does not
 * record these, so klpctl does, in /run. A patch that was loaded by insmod has no origin.
 */
#ifndef KLPCTL_LOADED_ORIGIN_H
#define KLPCTL_LOADED_ORIGIN_H

#include <stdbool.h>

/* The engine's test on the build machine has a directory of its own. */
#ifndef RUN_DIR
#define RUN_DIR "/run/klpctl"
#endif

/* Zeroed or freed, it is empty. */
struct origin {
	char *path, *parameters;	/* NULL if unknown */
	long since_ms;			/* when it was enabled, by now_ms() */
	long log_from;			/* the first kernel log record since it was loaded */
	bool keep_is_temporary;		/* see keep_set_temporary() */
};

/*
 * Read the origin of the loaded module @name. One left by an earlier load of that name is ignored.
 */
void origin_read(struct origin *origin, const char *name);
void origin_free(struct origin *origin);

/* Return the inode number of the module's sysfs directory, which differs each time it is loaded. */
unsigned long instance_of(const char *name);

/* Save the origin of a loaded module. Does nothing if /run is not writable. */
void origin_write(const struct origin *origin, const char *name);
void origin_forget(const char *name);
/* Create RUN_DIR if it is missing. Returns true if it is writable. */
bool make_run_dir(void);

/* Set the patch's "keep" file if it reads 0, and record that klpctl did so. True if it was set. */
bool keep_set_temporary(const char *name);
/* Clear "keep" if any klpctl process set it that way. If the operator set it, it stays set. */
void keep_clear_temporary(const char *name);

#endif
