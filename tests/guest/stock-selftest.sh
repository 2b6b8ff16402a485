#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run one of the host's own selftests, unmodified, and put its results in KTAP.

set -o pipefail
cd "$SNAPSHOT/upstream/selftests/livepatch" || exit
"./test-$1.sh" 2>&1 | awk -v arch="$HOSTTYPE" '
	/^TEST: / {
		result = / \.\.\. ok$/ ? "ok" : "not ok"
		print result, ++cases, substr($0, 7, index($0, " ... ") - 7)
		if (result == "ok")
			next
	}
	arch == "aarch64" && /^SKIP: .* requires CONFIG_KPROBES_ON_FTRACE/ {
		print "# SKIP: this host has no KPROBES_ON_FTRACE for arm64"
		print "ok", ++cases, "kprobes # SKIP"
		next
	}
	/^(SKIP|skip)/ { print "not ok", ++cases, "nothing may be skipped" }
	{ print "#", $0 }
	END { print "1.." cases + 0 }'
