// SPDX-License-Identifier: GPL-2.0
/* Writing to a patch's "signal" and "force" files. */
#include "base/file.h"
#include "base/macros.h"
#include "base/message.h"
#include "base/status.h"
#include "change/await.h"
#include "change/refusal.h"
#include "change/stall.h"
#include "loaded/sysfs.h"
#include "running/kernel.h"
#include "running/kmsg.h"

#define FORCE_WAIT_MS 60000

static int write_trigger(const char *name, const char *file)
{
	AUTO(close_at) int kmsg = kmsg_open();
	int err = patch_write(name, file, 1);

	return err ? report_refusal(kmsg, file, name, err) : ST_OK;
}

int signal_blockers(const char *name)
{
	if (is_stock_kernel())
		return fail(ST_UNSUPPORTED,
			    "this kernel lacks 'signal'; it sends the fake signal by itself, every 15 s");
	return write_trigger(name, "signal");
}

int force_transition(const char *name, enum state state)
{
	return write_trigger(name, "force") ?:
	       await_transition(name, state >= STATE_ENABLING, FORCE_WAIT_MS, false);
}
