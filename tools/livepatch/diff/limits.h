/* SPDX-License-Identifier: GPL-2.0 */
/* Limits on the size of the diffs of one patch. */
#ifndef KLPCTL_DIFF_LIMITS_H
#define KLPCTL_DIFF_LIMITS_H

#define DIFF_SIZE_MAX		((size_t)16 << 20)
#define SOURCE_SIZE_MAX		((size_t)64 << 20)
/* A file counts once for each diff that changes it. */
#define EDITS_MAX		10000
/* How deeply the parts of a multipart mail may nest. */
#define NESTING_MAX		8
/* How many of the mails that a mail refers to are compared with those of other mails. */
#define REFERENCES_MAX		32
/* How many context lines at each end of a hunk "--fuzz" may ignore. */
#define FUZZ_MAX		3

#endif
