// SPDX-License-Identifier: GPL-2.0
#include "bare.h"

BUILD_ID(2);
MODINFO(name, "driver");
MODINFO(vermagic, "1.0 ");

static int count attribute(used);

USED static int traced(void)
{
	return count++;
}

USED static int untraced(void)
{
	return count--;
}

static void *site attribute(used, section(SITES)) = traced;
