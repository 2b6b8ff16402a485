/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The ELF note that describes a loaded patch.
 *
 * The kernel discards a module's .modinfo but shows its notes in sysfs, so a link copies the
 * patch's description, version, CVEs, subjects and build IDs into a note.
 * Documentation/livepatch/api.rst gives the format.
 */
#ifndef KLPCTL_ELF_NOTE_H
#define KLPCTL_ELF_NOTE_H

#include <stdbool.h>

#include "base/blob.h"
#include "base/strings.h"
#include "elf/about.h"
#include "elf/image.h"

#define NOTE_SECTION ".note.klpctl"

/* Write the note of @patch to the empty @note. @build_ids is the content of BUILD_IDS_SECTION. */
void note_make(struct blob *note, const struct image *patch, const struct blob *build_ids);
/*
 * Add the note's entries to @about, and its "OBJECT=ID" strings to @build_ids. Returns false, and
 * changes nothing, if @note is not a valid klpctl note.
 */
bool note_parse(const char *note, size_t size, struct about *about, struct strings *build_ids);

#endif
