// SPDX-License-Identifier: GPL-2.0
/* Count the entries to, and the exits from, the function behind /proc/cmdline. */
#include <linux/bpf.h>
#include <bpf/bpf_helpers.h>

__u64 hits;

SEC("fentry/cmdline_proc_show")
int fentry(void *ctx)
{
	__sync_fetch_and_add(&hits, 1);
	return 0;
}

SEC("fexit/cmdline_proc_show")
int fexit(void *ctx)
{
	__sync_fetch_and_add(&hits, 1);
	return 0;
}

char LICENSE[] SEC("license") = "GPL";
