# SPDX-License-Identifier: GPL-2.0
# The modules of the tests that source lib-safety.sh.

obj-m += klpt_hazard.o klpt_fix.o klpt_marked.o klpt_leaver.o klpt_leaver_fix.o
KLP_PATCHES += klpt_leaver_fix.o
# The order of scenarios.o and twin.o sets the positions of their static klpt_twin().
klpt_hazard-y := $(addprefix hazard/,main.o park.o scenarios.o twin.o reader.o fail_nth.o)
klpt_hazard-$(CONFIG_X86) += hazard/preempt.o hazard/nmi.o
