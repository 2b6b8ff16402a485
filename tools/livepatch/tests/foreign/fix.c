// SPDX-License-Identifier: GPL-2.0
#include "bare.h"
#include "fix.h"

MODINFO(name, "fix");
MODINFO(vermagic, "1.0 ");
MODINFO(livepatch, "Y");
MODINFO(version, "7");

char __this_module[8] attribute(section(".gnu.linkonce.this_module"));

static int attribute(noinline) helper(void)
{
	return untraced() + count + hidden;
}

static int fixed(void)
{
	return helper() + 1;
}

static struct klp_func funcs[] = { { OLD, fixed, 1 }, { } };
static struct klp_object objs[] = { { "driver", funcs }, { } };
static struct klp_state states[] = { { 0x102, 3 }, { } };
static struct klp_patch patch = { __this_module, objs, states, 1 };

int init_module(void)
{
	START;
	return klp_enable_patch(&patch);
}
