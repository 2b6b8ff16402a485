/* SPDX-License-Identifier: GPL-2.0 */
/* Reading kbuild's commands as a shell would, with no shell. Nothing is expanded. */
#ifndef KLPCTL_TREE_WORDS_H
#define KLPCTL_TREE_WORDS_H

#include "base/strings.h"

/* Add the words of the first command of @text. Returns the next, or NULL at the line's end. */
const char *split_command(const char *text, struct strings *words);
/* Add each run of characters that has no white space in it. */
void split_blanks(const char *text, struct strings *words);

#endif
