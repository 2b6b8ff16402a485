#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Fail if a module here needs a symbol that nothing exports. modpost cannot check that, since
# klpctl.mk tells it to accept undefined symbols for the sake of the patches. Once "klpctl link"
# has run, a patch has no such symbols left either.
#
# usage: check-symbols.sh KDIR

sed 's/\.o$/.ko/' modules.order | xargs -d '\n' "${NM:-${CROSS_COMPILE}nm}" -Au | awk '
	FILENAME != "-" { exported[$2]; next }
	$(NF - 1) == "U" && !($NF in exported) && $NF != ".TOC." {
		print "ERROR: " $1 " \"" $NF "\" is undefined"
		failed = 1
	}
	END { exit failed }' "$1/Module.symvers" Module.symvers - >&2
