// SPDX-License-Identifier: GPL-2.0
/* A scenario that keeps sending NMIs to its own CPU, and reports which klpt_plain() they run. */
#include <linux/delay.h>
#include <linux/nmi.h>
#include <linux/smp.h>

#include <asm/apic.h>

#include "hazard.h"

static int asked_cpu = -1;
static struct klpt_call call;

static int on_nmi(unsigned int type, struct pt_regs *regs)
{
	if (READ_ONCE(asked_cpu) != raw_smp_processor_id())
		return NMI_DONE;
	klpt_plain(&call);
	WRITE_ONCE(asked_cpu, -1);
	return NMI_HANDLED;
}

static void call_in_nmi(void)
{
	scoped_guard(preempt) {
		WRITE_ONCE(asked_cpu, smp_processor_id());
		__apic_send_IPI_mask(cpumask_of(smp_processor_id()), NMI_VECTOR);
		while (READ_ONCE(asked_cpu) >= 0)
			cpu_relax();
	}
	klpt_report("%s", call.who);
}

int klpt_nmis(void)
{
	int err = register_nmi_handler(NMI_LOCAL, on_nmi, 0, KBUILD_MODNAME);

	if (err)
		return err;
	while (!klpt_ending()) {
		call_in_nmi();
		usleep_range(1000, 2000);
	}
	unregister_nmi_handler(NMI_LOCAL, KBUILD_MODNAME);
	return 0;
}
