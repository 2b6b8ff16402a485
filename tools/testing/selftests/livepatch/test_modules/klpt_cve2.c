// SPDX-License-Identifier: GPL-2.0
/* A patch whose ELF note has text that needs escaping, and is too long for one read from sysfs. */
#include "klpt_cve.h"

#define FOUR(text) text " " text " " text " " text

MODULE_DESCRIPTION("A \"second\"\nfix\\\xff");
MODULE_VERSION("2.0");
MODULE_INFO(klp_subject, FOUR(FOUR(FOUR(FOUR(FOUR("long"))))));
MODULE_INFO(klp_cve, "cve-2099-0002, CVE-2099-10003");
