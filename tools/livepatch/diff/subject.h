/* SPDX-License-Identifier: GPL-2.0 */
/* The prefixes of a mail's subject, such as "Re: [PATCH v2 1/3]". */
#ifndef KLPCTL_DIFF_SUBJECT_H
#define KLPCTL_DIFF_SUBJECT_H

#include "diff/edit.h"

/*
 * Record the prefixes in @envelope, and return the rest with its white space collapsed. Returns
 * NULL if nothing is left.
 */
char *parse_subject(const char *subject, struct envelope *envelope);

#endif
