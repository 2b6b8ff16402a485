// SPDX-License-Identifier: GPL-2.0
/* A module that nothing loads, but for the patch that needs it. */
#include <linux/module.h>

#include "library.h"

const char *library_word(void)
{
	return "borrowed";
}
EXPORT_SYMBOL_GPL(library_word);

MODULE_DESCRIPTION("A dependency for the tests that reboot");
MODULE_LICENSE("GPL");
