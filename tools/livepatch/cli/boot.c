// SPDX-License-Identifier: GPL-2.0
/* klpctl boot, confirm and rollback. */
#include "boot/boot.h"
#include "boot/rollback.h"
#include "cli/boot.h"

int cmd_boot(const struct args *args)
{
	return boot_patches(args->root, args->change.timeout_ms);
}

int cmd_confirm(const struct args *args)
{
	return confirm_patches(args->root, args->change.probation_ms);
}

int cmd_rollback(const struct args *args)
{
	return roll_back(args->root, &args->change);
}
