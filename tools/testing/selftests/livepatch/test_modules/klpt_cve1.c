// SPDX-License-Identifier: GPL-2.0
/* A patch that shares one of its CVEs with klpt_cve2. */
#include "klpt_cve.h"

MODULE_DESCRIPTION("The first fix");
MODULE_VERSION("1.0");
MODULE_INFO(klp_cve, "CVE-2099-0001");
MODULE_INFO(klp_cve, "CVE-2099-0002");
