// SPDX-License-Identifier: GPL-2.0
/* Finding a patch's faults in its sysfs files or, on a stock kernel, in the kernel log. */
#include <signal.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "loaded/faults.h"
#include "loaded/origin.h"
#include "loaded/sysfs.h"
#include "process/worker.h"
#include "running/kernel.h"
#include "running/kmsg.h"

#define TAINT_DIE	0x80
#define LOCK_WAIT_MS	10000

static int open_log(void)
{
	int kmsg = is_stock_kernel() ? kmsg_open() : -1;

	if (kmsg >= 0)
		lseek(kmsg, 0, SEEK_SET);
	return kmsg;
}

long log_position(void)
{
	AUTO(close_at) int kmsg = open_log();
	struct kmsg_record record;
	long next = 0;

	while (kmsg_next(kmsg, &record))
		next = record.number + 1;
	return next;
}

bool can_watch_faults(void)
{
	AUTO(close_at) int kmsg = open_log();

	return !is_stock_kernel() || kmsg >= 0;
}

void fault_watch_begin(struct fault_watch *watch, const char *name)
{
	AUTO(origin_free) struct origin origin = {};

	origin_read(&origin, name);
	*watch = (struct fault_watch){ .name = name, .kmsg = open_log(), .from = origin.log_from };
}

void fault_watch_end(struct fault_watch *watch)
{
	close_at(&watch->kmsg);
}

static char *search_log(struct fault_watch *watch)
{
	struct kmsg_record record;
	char *fault = NULL;

	while (!fault && kmsg_next(watch->kmsg, &record))
		if (record.number >= watch->from)
			fault = oops_read(&watch->reader, record.text, watch->name);
	return fault;
}

char *fault_watch_poll(struct fault_watch *watch)
{
	if (patch_number(watch->name, "faults") > 0)
		return patch_text(watch->name, "last_fault") ?: format("a fault");
	return search_log(watch);
}

char *patch_fault(const char *name)
{
	AUTO(fault_watch_end) struct fault_watch watch;

	fault_watch_begin(&watch, name);
	return fault_watch_poll(&watch);
}

bool kernel_has_oopsed(void)
{
	AUTO_FREE char *taint = file_text("/proc/sys/kernel/tainted");

	return taint && strtoul(taint, NULL, 10) & TAINT_DIE;
}

static int take_core_lock(void *unused)
{
	sigset_t none;

	/*
	 * Unblock signals: if the parent dies, only a fatal signal can end the wait for the lock.
	 */
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	free(file_text(PARAMETERS_DIR "/pinned"));
	return 0;
}

bool core_is_locked_up(void)
{
	static bool locked_up;

	if (!locked_up && !is_stock_kernel() && kernel_has_oopsed())
		locked_up = run_in_worker(take_core_lock, NULL, LOCK_WAIT_MS) == WORKER_HUNG;
	return locked_up;
}
