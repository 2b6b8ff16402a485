/* SPDX-License-Identifier: GPL-2.0 */
/* What goes into an event: the time, the kernel's patches, and who is at work. */
#ifndef KLPCTL_HISTORY_WITNESS_H
#define KLPCTL_HISTORY_WITNESS_H

#include "history/event.h"

/* Return milliseconds since 1970. */
long wall_time_ms(void);
/* Return a new event of @kind, dated now. With @live, it has the kernel's patches and fixes. */
json_t *event_new(const char *kind, bool live);
/* Add the user behind this process, and the program or unit that started it. */
void event_add_actor(json_t *event);

#endif
