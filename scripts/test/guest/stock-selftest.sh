#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run one of the host's own selftests, unmodified, and put its verdicts in KTAP.

set -o pipefail
cd "$SNAPSHOT/judge/selftests/livepatch" || exit
"./test-$1.sh" 2>&1 | awk '
	/^TEST: / {
		verdict = / \.\.\. ok$/ ? "ok" : "not ok"
		print verdict, ++cases, substr($0, 7, index($0, " ... ") - 7)
		if (verdict == "ok")
			next
	}
	/^(SKIP|skip)/ { print "not ok", ++cases, "nothing may be skipped" }
	{ print "#", $0 }
	END { print "1.." cases + 0 }'
