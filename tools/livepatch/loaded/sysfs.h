/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Access to the files in /sys/kernel/livepatch/NAME/. A file may disappear at any time, or not
 * exist on this kernel, so these functions print no errors.
 */
#ifndef KLPCTL_LOADED_SYSFS_H
#define KLPCTL_LOADED_SYSFS_H

/* Return the file's text, or NULL if it cannot be read. */
char *patch_text(const char *name, const char *file);
/* Return the number in the file, or UNKNOWN if it cannot be read. */
long patch_number(const char *name, const char *file);
/* Open the file, with the result of open(). */
int patch_open(const char *name, const char *file, int flags);
/* Write @value to the file. Returns 0 or an errno. */
int patch_write(const char *name, const char *file, long value);

#endif
