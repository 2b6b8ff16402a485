// SPDX-License-Identifier: GPL-2.0
/* klpctl boot, confirm and rollback. */
#include <unistd.h>

#include "boot/boot.h"
#include "cli/boot.h"
#include "deploy/reject.h"
#include "history/recorder.h"

int cmd_boot(const struct args *args)
{
	return boot_patches(args->root, args->change.timeout_ms);
}

int cmd_confirm(const struct args *args)
{
	int status = confirm_patches(args->root, args->change.probation_ms);

	if (!geteuid())
		history_seen(args->root, args->shutdown);
	return status;
}

int cmd_rollback(const struct args *args)
{
	return roll_back_and_reject(args->root, &args->change);
}
