/* SPDX-License-Identifier: GPL-2.0 */
/* Output for scripts, on stdout. Every string passes through escape(). */
#ifndef KLPCTL_CLI_JSON_H
#define KLPCTL_CLI_JSON_H

#include "base/strings.h"

/* A string as both JSON and Prometheus write it. */
char *quote(const char *text);

/* @key is NULL in an array, and at the top. */
void json_open(const char *key, char bracket);
void json_close(char bracket);
void json_text(const char *key, const char *text);
void json_number(const char *key, long value);
void json_truth(const char *key, long value);
void json_strings(const char *key, const struct strings *list);

#endif
