/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Isolate a build: it gets a clean environment and a scratch directory, and leaves nothing behind.
 */
#ifndef KLPCTL_BUILDER_SCRATCH_DIR_H
#define KLPCTL_BUILDER_SCRATCH_DIR_H

/*
 * Run @work in a child process, with a new scratch directory @dir. The path is absolute and has no
 * special characters. The directory holds only "tmp", which becomes TMPDIR.
 *
 * Returns the status of @work, or 128 plus the signal that ended it. By then every process that
 * @work started has exited, and the directory is removed. If all the processes were killed at once,
 * the same user's next run removes it. The caller must be single-threaded.
 */
int run_with_scratch_dir(int (*work)(const char *dir, void *context), void *context);

/*
 * Remove every environment variable that could affect make or the compiler, and set LC_ALL=C for
 * child processes. This process keeps its own locale.
 */
void clean_environment(void);

#endif
