// SPDX-License-Identifier: GPL-2.0
/* Print each "change" uevent of livepatch as a line, with its LIVEPATCH_* variables. */
#include <err.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

#include <linux/netlink.h>

#define PREFIX "LIVEPATCH_"

static bool has_setting(const char *event, const char *end, const char *setting)
{
	for (; event < end; event += strlen(event) + 1) {
		if (!strcmp(event, setting))
			return true;
	}
	return false;
}

static void print_event(const char *event, const char *end)
{
	printf("change");
	for (; event < end; event += strlen(event) + 1) {
		if (!strncmp(event, PREFIX, strlen(PREFIX)))
			printf(" %s", event + strlen(PREFIX));
	}
	printf("\n");
}

int main(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int fd = socket(AF_NETLINK, SOCK_DGRAM, NETLINK_KOBJECT_UEVENT);
	char event[4096];
	ssize_t len;

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "netlink");
	setlinebuf(stdout);
	puts("listening");
	while ((len = recv(fd, event, sizeof(event) - 1, 0)) >= 0) {
		event[len] = '\0';
		if (has_setting(event, event + len, "SUBSYSTEM=livepatch") &&
		    has_setting(event, event + len, "ACTION=change"))
			print_event(event, event + len);
	}
	err(1, "recv");
}
