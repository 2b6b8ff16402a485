/* SPDX-License-Identifier: GPL-2.0 */
/* Explaining a request that the kernel refused, with the kernel's own words. */
#ifndef KLPCTL_CHANGE_REFUSAL_H
#define KLPCTL_CHANGE_REFUSAL_H

/*
 * Print why @action on patch @name failed with the errno @err. @kmsg is from a kmsg_open() before
 * the request. Returns ST_BUSY or ST_REFUSED.
 */
int report_refusal(int kmsg, const char *action, const char *name, int err);

#endif
