/* SPDX-License-Identifier: GPL-2.0 */
/* How to unwind a copy's stack: objtool's tables for the unit, cut to size. */
#ifndef KLPCTL_EXTRACT_ORC_H
#define KLPCTL_EXTRACT_ORC_H

#include "elf/maker.h"
#include "extract/unit.h"

bool can_unwind(const struct atom *code);
/* For code that has its place in the patch. */
void copy_orc(struct maker *maker, const struct atom *code);

#endif
