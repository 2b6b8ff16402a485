/* SPDX-License-Identifier: GPL-2.0 */
#ifndef _LIVEPATCH_SENSOR_H
#define _LIVEPATCH_SENSOR_H

struct seq_file;

struct sensor {
	const char *name;
	int tenths;
};

void sensor_wait(void);
int sensor_read(struct sensor *sensor);
void sensor_label(struct seq_file *m, struct sensor *sensor);

#endif
