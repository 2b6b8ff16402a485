/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the running kernel would accept a module's signature. */
#ifndef KLPCTL_RUNNING_KEYS_H
#define KLPCTL_RUNNING_KEYS_H

#include "elf/image.h"

/* Return why modules must be signed, as in "is locked down", or NULL if that is not known. */
const char *why_signatures_count(void);
/* 1 if the key that signed @module is enrolled, 0 if not, or UNKNOWN. */
long signer_is_enrolled(const struct image *module);
/* Return why the kernel is sure to refuse @module, as in "it is not signed, and ...", or NULL. */
char *why_signature_fails(const struct image *module);

#endif
