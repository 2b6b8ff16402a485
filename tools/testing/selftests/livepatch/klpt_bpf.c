// SPDX-License-Identifier: GPL-2.0
/*
 * Loads klpt_probes.bpf.o once, which is slow, and then answers each line of input:
 *
 *	attach PROGRAM, detach PROGRAM	"ok", or what went wrong
 *	hits				how often the programs ran since it was last asked
 */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

static struct bpf_object *object;

static const char *set_attached(const char *name, bool attached)
{
	static struct bpf_link *links[2];
	struct bpf_program *program = bpf_object__find_program_by_name(object, name);
	struct bpf_link **link = &links[!strcmp(name, "fexit")];

	if (!program)
		return "no such program";
	bpf_link__destroy(*link);
	*link = attached ? bpf_program__attach(program) : NULL;
	return attached && !*link ? strerror(errno) : "ok";
}

static void print_hits(void)
{
	int map = bpf_object__find_map_fd_by_name(object, ".bss"), key = 0;
	static __u64 before;
	__u64 now;

	if (bpf_map_lookup_elem(map, &key, &now))
		err(1, "cannot read the count");
	printf("%llu\n", (unsigned long long)(now - before));
	before = now;
}

int main(void)
{
	char line[64], name[16];

	setlinebuf(stdout);
	object = bpf_object__open("klpt_probes.bpf.o");
	if (!object || bpf_object__load(object))
		err(1, "cannot load klpt_probes.bpf.o");
	while (fgets(line, sizeof(line), stdin)) {
		if (sscanf(line, "attach %15s", name) == 1)
			puts(set_attached(name, true));
		else if (sscanf(line, "detach %15s", name) == 1)
			puts(set_attached(name, false));
		else if (!strcmp(line, "hits\n"))
			print_hits();
		else
			errx(1, "unknown request: %s", line);
	}
	return 0;
}
