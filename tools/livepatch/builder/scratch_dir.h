/* SPDX-License-Identifier: GPL-2.0 */
/* A run takes nothing from its surroundings that could change the patch, and leaves nothing. */
#ifndef KLPCTL_BUILDER_SCRATCH_DIR_H
#define KLPCTL_BUILDER_SCRATCH_DIR_H

/*
 * Run @work in a process of its own, with an empty directory but for TMPDIR, which is "tmp" in
 * it. Its path is absolute and plain. Returns the status, or 128 and the signal. By then each
 * process that @work started has ended, and the directory is gone. If all were killed at once,
 * the same user's next run removes it. The caller must have no other thread.
 */
int run_with_scratch_dir(int (*work)(const char *dir, void *context), void *context);

/* Drop each variable that make or the compiler might heed. The caller's own locale stays. */
void clean_environment(void);

#endif
