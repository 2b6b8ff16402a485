/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A directory of the user's cache that is filled once, and then shared by all runs. Its file "ready"
 * is written last, and says what it was made from. So if a run is killed midway, the next one
 * discards the partial result.
 */
#ifndef KLPCTL_TREE_ONCE_H
#define KLPCTL_TREE_ONCE_H

/*
 * Call @fill with @dir empty, unless @dir was already filled with the same @stamp. The directory
 * stays locked until the program exits, so that no other run can fill it again meanwhile.
 */
int fill_once(const char *dir, const char *stamp, int (*fill)(const char *dir, void *context),
	      void *context);
/* Return a string that differs each time that @dir is filled. */
char *stamp_of_filling(const char *dir);
/* Return a string that changes when the file @path, or a file below that directory, is replaced. */
char *stamp_of_files(const char *path);

#endif
