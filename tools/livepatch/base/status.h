/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Status codes. Unless its header says otherwise, a function that fails prints the reason once and
 * returns one of these. They are also the exit statuses, so their values must not change:
 * Documentation/livepatch/klpctl.rst lists them.
 */
#ifndef KLPCTL_BASE_STATUS_H
#define KLPCTL_BASE_STATUS_H

enum status {
	ST_OK,
	ST_FAILED,
	ST_USAGE,
	ST_BAD_FILE,
	ST_UNRESOLVED,
	ST_NO_PATCH,
	ST_NEEDS_ROOT,
	ST_REFUSED,
	ST_BUSY,
	ST_ROLLED_BACK,
	ST_OPEN,
	ST_UNSUPPORTED,
	ST_DECLINED,
	ST_NO_CHANGE,
	ST_CANNOT_PATCH,
	ST_OTHER_BASE,
	ST_FAULTED,
	ST_WOULD_STALL,
	ST_NOT_FIXED,
	ST_UNHEALTHY,
	ST_SIGNAL = 128,
};

#endif
