/* SPDX-License-Identifier: GPL-2.0 */
/* An RCU reader that is in a function of the plugin while the plugin is removed. */
#ifndef DF_READER_H
#define DF_READER_H

#include <linux/types.h>

/**
 * struct df_reader - what the reader called, and what it found there
 * @hook: the plugin's function
 * @version: the version of it that ran
 * @relocations_cleared: the core cleared the replacement's relocations meanwhile
 * @unpatched: the core ran the patch's post_unpatch callback meanwhile
 */
struct df_reader {
	void (*hook)(struct df_reader *reader);
	unsigned int version;
	bool relocations_cleared;
	bool unpatched;
};

void df_reader_start(void (*hook)(struct df_reader *reader));
bool df_reader_stays(void);

#endif
