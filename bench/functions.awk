# SPDX-License-Identifier: GPL-2.0
# Write "count" functions that return VERSION, and a table of them.

BEGIN {
	for (i = 0; i < count; i++)
		printf "BENCH_FUNCTION bench_%04d(void) { return VERSION; }\n", i
	print "static const struct bench_function functions[] = {"
	for (i = 0; i < count; i++)
		printf "\t{ \"bench_%04d\", bench_%04d },\n", i, i
	print "};"
}
