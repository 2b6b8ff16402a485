/* SPDX-License-Identifier: GPL-2.0 */
/*
  * The files in a patch's directory in sysfs. Any of them may go, or be unknown to
  * this kernel, so none of these prints a message.
  */
#ifndef KLPCTL_LOADED_SYSFS_H
#define KLPCTL_LOADED_SYSFS_H

/* NULL if it cannot be read. */
char *patch_text(const char *name, const char *file);
/* UNKNOWN if it cannot be read. */
long patch_number(const char *name, const char *file);
/* As open(). */
int patch_open(const char *name, const char *file, int flags);
/* Returns an errno. */
int patch_write(const char *name, const char *file, long value);

#endif
