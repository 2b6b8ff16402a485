/* SPDX-License-Identifier: GPL-2.0 */
/* The one lock of the core. */
#ifndef _KLP_LOCK_H
#define _KLP_LOCK_H

#include <linux/cleanup.h>
#include <linux/mutex.h>

/* Guards the records, the lists and the transition. Taken inside sysfs, outside ftrace. */
extern struct mutex klp_mutex;

#endif /* _KLP_LOCK_H */
