// SPDX-License-Identifier: GPL-2.0
/*
 * klpctl boot and confirm. Each patch's boot state is saved before its code can run, so that the
 * next boot can tell which patch was loading or on probation when the system went down.
 */
#include <string.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "boot/boot.h"
#include "boot/plan.h"
#include "engine/single.h"
#include "history/recorder.h"
#include "loaded/faults.h"
#include "loaded/origin.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "process/worker.h"
#include "running/kernel.h"
#include "store/store.h"

#define BOOT_TIMEOUT_MS		30000
/* After its time-out, a load may need 30 s to roll back and 30 s more to remove the module. */
#define ROLLBACK_ALLOWANCE_MS	70000

struct boot {
	struct store store;
	struct plan plan;
	struct change_options opts;
	const struct entry *entry;	/* the patch that the next worker loads or retires */
	bool read_only, cannot_load;
	size_t failed;
};

/*
 * If the store cannot be written, only warn: a machine with a full disk must still get its fixes.
 */
static void save_boot_states(struct boot *boot)
{
	if (boot->read_only || (boot->store.locked && !store_save(&boot->store)))
		return;
	note("warning: the store cannot be written, so a crash will not be remembered");
	boot->read_only = true;
}

/*
 * Close the worker's copy of the store's lock, which it would hold for ever if it hung in the
 * kernel.
 */
static struct boot *enter_worker(void *data)
{
	struct boot *boot = data;

	if (boot->store.locked)
		close(boot->store.lock);
	return boot;
}

static int load_job(void *data)
{
	AUTO(image_close) struct image patch = {};
	struct boot *boot = enter_worker(data);

	return image_open(&patch, boot->entry->path, IMAGE_PATCH) ?:
	       reach_loaded(&patch, boot->entry->parameters, &boot->opts);
}

static int retire_job(void *data)
{
	struct boot *boot = enter_worker(data);

	return reach_out_of_force(boot->entry->name, STATE_RETIRED, &boot->opts);
}

/* Return the boot state of @entry after a load whose worker ended with @status. */
static enum boot_state boot_state_after(struct entry *entry, int status, bool had_oopsed)
{
	/*
	 * An earlier oops may have left a kernel lock held, so do not blame this patch for a hang.
	 */
	if (status == WORKER_HUNG)
		return had_oopsed ? BOOT_READY : BOOT_HUNG;
	if (status == WORKER_DIED && kernel_has_oopsed())
		return BOOT_OOPSED;
	if (entry->trust < TRUST_PROVEN)
		return patch_state(entry->name) > STATE_DISABLED ? BOOT_ON_PROBATION : BOOT_READY;
	entry->strikes = 0;
	return BOOT_READY;
}

/* Load @entry in a worker, so that an oops or a hang does not stop the rest. True on success. */
static bool load_entry(struct boot *boot, struct entry *entry)
{
	long limit = boot->opts.timeout_ms + ROLLBACK_ALLOWANCE_MS;
	bool had_oopsed = kernel_has_oopsed();
	int status;

	if (boot->cannot_load) {
		note("%s is left out: the kernel cannot load modules since the oops", entry->name);
		return false;
	}
	boot->entry = entry;
	entry->boot_state = BOOT_LOADING;
	save_boot_states(boot);
	status = run_in_worker(load_job, boot, limit);
	entry->boot_state = boot_state_after(entry, status, had_oopsed);
	save_boot_states(boot);
	if (status >= 0)
		return !status;
	note("%s did not load: %s", entry->name,
	     status == WORKER_HUNG ? "its load never returned" :
	     entry_skip_reason(entry) ? "the kernel oopsed" :
					"the process that loaded it was killed");
	boot->cannot_load = (status == WORKER_HUNG && had_oopsed) || core_is_locked_up();
	/* The dead worker may have left a transition open, which would block the other patches. */
	if (!boot->cannot_load && patch_state(entry->name) > STATE_DISABLED)
		run_in_worker(retire_job, boot, limit);
	return false;
}

static bool load_spare(struct boot *boot, struct entry *spare)
{
	note("falling back to the last %s that was good", spare->name);
	return load_entry(boot, spare);
}

/* Load one installed patch, or else its spare. Returns false if neither ended up loaded. */
static bool load_step(struct boot *boot, const struct step *step)
{
	struct entry *entry = step->installed;
	enum state state = patch_state(entry->name);

	if (caught_signal())
		return true;
	/*
	 * A second run of "boot" must not enable a patch that was disabled or replaced since the
	 * first.
	 */
	if (state != STATE_ABSENT) {
		say("%s is already loaded, and %s.", entry->name, state_names[state]);
		return true;
	}
	if (!step->skip_reason && load_entry(boot, entry))
		return true;
	boot->failed++;
	if (step->skip_reason) {
		note("%s", step->problem);
		history_reason(step->problem);
		return step->entry && load_spare(boot, step->entry);
	}
	return entry->spare && !entry_skip_reason(entry->spare) && !caught_signal() &&
	       load_spare(boot, entry->spare);
}

/*
 * Return the index of the last cumulative patch among the first @n steps. Return 0 if there is
 * none, or if it or a later patch depends on the module of an installed patch.
 */
static size_t last_cumulative(const struct plan *plan, size_t n)
{
	while (n-- && !plan->v[n].needs_patch)
		if (plan->v[n].cumulative == 1)
			return n;
	return 0;
}

/*
 * Load the first @n steps, starting at the last cumulative patch. The patches that it replaces may
 * have been replaced because they were bad, so they are loaded only if it fails to load.
 */
static void load_steps(struct boot *boot, size_t n)
{
	size_t next = last_cumulative(&boot->plan, n);

	if (next && !load_step(boot, &boot->plan.v[next++]))
		load_steps(boot, next - 1);
	while (next < n)
		load_step(boot, &boot->plan.v[next++]);
}

/* After a kernel upgrade the old release's patches no longer load, which is easy to overlook. */
static void warn_of_other_releases(const char *root)
{
	AUTO(strings_free) struct strings releases = {};

	store_releases(root, &releases);
	for (size_t i = 0; i < releases.n; i++) {
		AUTO(store_close) struct store store = {};

		if (!store_open(&store, root, releases.v[i], STORE_READ) && store.n)
			note("warning: no patch is installed for Linux %s, but Linux %s has %zu",
			     running_release(), releases.v[i], store.n);
	}
}

static void end_boot(struct boot *boot)
{
	plan_free(&boot->plan);
	store_close(&boot->store);
}

int boot_patches(const char *root, long timeout_ms)
{
	AUTO(end_boot) struct boot boot = {};
	const char *release = running_release();
	int status = store_open(&boot.store, root, release, STORE_READ);

	/* With nothing installed, succeed even if this kernel has no livepatch support. */
	if (!status && !boot.store.n) {
		warn_of_other_releases(root);
		history_seen(root, false);
		return ST_OK;
	}
	status = status ?: check_root("loading patches");
	if (status)
		return status;
	store_close(&boot.store);
	if (store_open(&boot.store, root, release, STORE_LOCK)) {
		store_close(&boot.store);
		status = store_open(&boot.store, root, release, STORE_READ);
	}
	if (status)
		return status;
	boot.opts.timeout_ms = timeout_ms ?: BOOT_TIMEOUT_MS;
	/* Save the strikes that store_open() has counted for the previous boot. */
	save_boot_states(&boot);
	plan_make(&boot.plan, &boot.store);
	catch_signals();
	history_begin(root, "boot", NULL, true);
	load_steps(&boot, boot.plan.n);
	if (boot.failed && !caught_signal())
		status = fail(ST_FAILED, "%zu of %zu installed patches did not load", boot.failed,
			      boot.store.n);
	return history_end(status_or_signal(status));
}

static bool probation_is_over(const char *name, long probation_ms)
{
	AUTO(origin_free) struct origin origin = {};

	origin_read(&origin, name);
	return !probation_ms || (origin.path && now_ms() - origin.since_ms >= probation_ms);
}

/*
 * Decide the probation of the file that @step boots: trust it if it has run for long enough, or set
 * *@status if it has had a fault. Returns false if the probation must go on.
 */
static bool end_probation(const struct step *step, long probation_ms, int *status)
{
	struct entry *entry = step->entry;
	AUTO_FREE char *fault = NULL;

	if ((entry->trust > TRUST_NEW && !entry_is_unconfirmed(entry)) || !step_is_loaded(step))
		return true;
	fault = patch_fault(entry->name);
	if (fault) {
		entry->boot_state = BOOT_FAULTED;
		*status = fail(ST_FAULTED, "%s failed its probation (%s), so later boots skip it",
			       entry->name, fault);
		return true;
	}
	if (patch_state(entry->name) != STATE_ENABLED)
		return true;
	if (!probation_is_over(entry->name, probation_ms))
		return false;
	entry_confirm(entry);
	return true;
}

int confirm_patches(const char *root, long probation_ms)
{
	AUTO(store_close) struct store store = {};
	AUTO(plan_free) struct plan plan = {};
	AUTO(strings_free) struct strings trusted = {};
	int result = ST_OK, status = store_open(&store, root, running_release(), STORE_LOCK);

	if (status || !store.n)
		return status;
	plan_make(&plan, &store);
	for (struct step *step = plan.v; step < plan.v + plan.n; step++) {
		enum trust before = step->entry ? step->entry->trust : TRUST_NEW;

		if (step->entry && !end_probation(step, probation_ms, &result))
			continue;
		if (step->entry && step->entry->trust > before)
			strings_add(&trusted, step->entry->name);
		/* A patch that is no longer in force gains no trust, but gets no strike either. */
		for (struct entry *entry = step->installed; entry; entry = entry->spare)
			if (entry_is_unconfirmed(entry))
				entry->boot_state = BOOT_READY;
	}
	status = store_save(&store);
	for (size_t i = 0; i < trusted.n && !status; i++)
		say("%s is trusted.", trusted.v[i]);
	return status ?: result;
}
