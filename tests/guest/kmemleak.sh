#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Look for memory that anything in this boot has leaked.

set -e
control=/sys/kernel/debug/kmemleak

echo 1..1
# A leak is reported once it is five seconds old, and two scans saw the same contents.
echo scan >$control
sleep 5
echo scan >$control
leaks=$(<$control)
if [[ $leaks ]]; then
	echo "# ${leaks//$'\n'/$'\n'# }"
	echo "not ok 1 no memory was leaked"
	exit 1
fi
echo "ok 1 no memory was leaked"
