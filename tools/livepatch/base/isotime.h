/* SPDX-License-Identifier: GPL-2.0 */
/* Times in ISO 8601, as date(1) prints them. A time is in milliseconds since 1970. */
#ifndef KLPCTL_BASE_ISOTIME_H
#define KLPCTL_BASE_ISOTIME_H

#include <stdbool.h>

/* Return @time as "date -Iseconds" would print it. */
char *iso_time(long time);
/* Parse what "date -I[FORMAT]" or "date --rfc-3339" prints. With no offset, the time is local. */
bool parse_iso_time(const char *text, long *time);

#endif
