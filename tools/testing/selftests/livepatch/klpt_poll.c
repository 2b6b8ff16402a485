// SPDX-License-Identifier: GPL-2.0
/* Print a sysfs file, and again whenever poll() says that it has changed, until it goes. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct pollfd file = { .events = POLLPRI };
	char text[64];
	ssize_t len;

	if (argc != 2)
		errx(2, "usage: klpt_poll FILE");
	file.fd = open(argv[1], O_RDONLY);
	if (file.fd < 0)
		err(1, "%s", argv[1]);
	while ((len = pread(file.fd, text, sizeof(text), 0)) >= 0) {
		dprintf(STDOUT_FILENO, "%.*s", (int)len, text);
		if (poll(&file, 1, -1) != 1 || !(file.revents & POLLPRI))
			errx(1, "poll() woke without POLLPRI");
	}
	if (errno != ENODEV)
		err(1, "read");
	puts("ENODEV");
	return 0;
}
