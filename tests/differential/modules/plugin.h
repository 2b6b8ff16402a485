/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DF_PLUGIN_H
#define DF_PLUGIN_H

#include "reader.h"

/* Not exported, so a patch reaches it only through a livepatch relocation. */
void df_plugin_hook(struct df_reader *reader);

#endif
