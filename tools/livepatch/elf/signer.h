/* SPDX-License-Identifier: GPL-2.0 */
/* Which key signed a module. This does not check the signature. */
#ifndef KLPCTL_ELF_SIGNER_H
#define KLPCTL_ELF_SIGNER_H

#include "elf/image.h"

/*
 * Return, in hex, the ID by which the kernel looks for the key: its certificate's serial number and
 * issuer, or its subject key identifier. NULL if the module has no signature that names one key.
 */
char *signer_id(const struct image *module);

#endif
