/* SPDX-License-Identifier: GPL-2.0 */
/* Copy into the patch the ORC unwind entries that objtool made for the copied code. */
#ifndef KLPCTL_EXTRACT_ORC_H
#define KLPCTL_EXTRACT_ORC_H

#include "elf/maker.h"
#include "extract/unit.h"

bool can_unwind(const struct atom *code);
/* Add the ORC entries of @code, which must already be placed in the output. */
void copy_orc(struct maker *maker, const struct atom *code);

#endif
