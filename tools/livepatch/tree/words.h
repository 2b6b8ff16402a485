/* SPDX-License-Identifier: GPL-2.0 */
/* Split kbuild's commands into words with the shell's quoting rules. Nothing is expanded or run. */
#ifndef KLPCTL_TREE_WORDS_H
#define KLPCTL_TREE_WORDS_H

#include "base/strings.h"

/*
 * Add the words of the first command in @text. Returns the next command, or NULL at the line's end.
 */
const char *split_command(const char *text, struct strings *words);
/* Split @text at white space, and add the words to @words. */
void split_blanks(const char *text, struct strings *words);

#endif
