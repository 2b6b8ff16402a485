/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SUBJECT_H
#define SUBJECT_H

struct seq_file;

int set_up_library(void);
void show_library(struct seq_file *m);

#endif
