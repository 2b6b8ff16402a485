#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Report the KUnit cases that ran at boot, as one flat list.

dmesg --notime | awk '
	/^KTAP version/ { started = 1 }
	!started { next }
	/^1\.\./ { suites = substr($0, 4) + 0 }
	/^    # Subtest: / { suite = $3 }
	/^    (not )?ok [0-9]+ / {
		result = $1 == "ok" ? "ok" : "not ok"
		sub(/^ *(not )?ok [0-9]+ /, "")
		print result, ++cases, suite ": " $0
		next
	}
	/^not ok [0-9]+ / { failed = 1 }
	/^(not )?ok [0-9]+ / && ++ended == suites { exit }
	{ print "#", $0 }
	END {
		if (suites && ended == suites)
			print "1.." cases + 0
		exit failed
	}'
