// SPDX-License-Identifier: GPL-2.0
/* The tool's copy of the core's klp_forbidden(). */
#include <string.h>

#include "base/forbidden.h"
#include "base/macros.h"
#include "base/modname.h"

/* This list must match that in the core's arch.c. test-klpctl-forbidden.sh compares them. */
static const char * const forbidden[] = {
	"cpu_startup_entry", "exit_to_user_mode_loop", "do_notify_resume", "ret_from_fork",
	"__ret_from_fork",
	"arch_cpu_idle_dead", "cpuidle_play_dead", "acpi_idle_play_dead", "play_dead",
	"native_play_dead", "hlt_play_dead", "mwait_play_dead", "resume_play_dead",
	"acpi_mp_play_dead", "sev_es_play_dead", "sev_es_ap_hlt_loop", "xen_pv_play_dead",
	"pseries_cpu_offline_self", "pmac_cpu_offline_self", "smp_85xx_cpu_offline_self",
	"pnv_cpu_offline_self", "pnv_cpu_offline", "power7_offline", "power7_idle_insn",
	"power9_idle_stop", "power10_idle_stop",
};

bool is_forbidden(const char *object, const char *function)
{
	size_t len = strcspn(function, ".");

	if (strcmp(object, VMLINUX) && strcmp(object, "processor"))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(forbidden); i++)
		if (!strncmp(function, forbidden[i], len) && !forbidden[i][len])
			return true;
	return false;
}
