/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SUBJECT_H
#define SUBJECT_H

struct seq_file;

int strong(void);
int next_count(void);
int interpret(const unsigned char *program);
int callee(struct seq_file *m, long *out);
int relay(struct seq_file *m, long *out);
int jumper(struct seq_file *m);
int safe_jumper(struct seq_file *m);
int btf_user(int *p);

#endif
