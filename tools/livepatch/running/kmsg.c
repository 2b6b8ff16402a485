// SPDX-License-Identifier: GPL-2.0
/* Reading records from /dev/kmsg. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "running/kmsg.h"

int kmsg_open(void)
{
	int fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd >= 0)
		lseek(fd, 0, SEEK_END);
	return fd;
}

/*
 * A record is "PRIORITY,NUMBER,...;TEXT\n", and perhaps more lines. EPIPE means that records were
 * lost.
 */
bool kmsg_next(int kmsg, struct kmsg_record *record)
{
	ssize_t n;

	while ((n = read(kmsg, record->raw, RECORD_MAX)) > 0 || (n && errno == EPIPE)) {
		record->raw[n > 0 ? n : 0] = 0;
		record->raw[strcspn(record->raw, "\n")] = 0;
		record->text = strchr(record->raw, ';');
		if (!record->text)
			continue;
		record->text++;
		if (sscanf(record->raw, "%d,%ld", &record->priority, &record->number) == 2 &&
		    !LOG_FAC(record->priority))
			return true;
	}
	return false;
}
