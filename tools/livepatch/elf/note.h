/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel drops a module's .modinfo, but shows its notes in sysfs. So a link copies what a
 * patch says of itself into one. See Documentation/livepatch/api.rst for its format.
 */
#ifndef KLPCTL_ELF_NOTE_H
#define KLPCTL_ELF_NOTE_H

#include <stdbool.h>

#include "base/blob.h"
#include "base/strings.h"
#include "elf/about.h"
#include "elf/image.h"

#define NOTE_SECTION ".note.klpctl"

/* Fill an empty @note. @build_ids is the content of BUILD_IDS_SECTION. */
void note_make(struct blob *note, const struct image *patch, const struct blob *build_ids);
/*
 * Add to @about, and "OBJECT=ID" strings to @build_ids. If this is no such note, nothing
 * changes and the result is false.
 */
bool note_parse(const char *note, size_t size, struct about *about, struct strings *build_ids);

#endif
