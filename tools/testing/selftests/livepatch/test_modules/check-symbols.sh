#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Fail if a module here needs a symbol that nothing exports. Modpost does not, once
# klpctl.mk has told it to let those of the patches through. A linked patch has none left.
#
# usage: check-symbols.sh KDIR

sed 's/\.o$/.ko/' modules.order | xargs -d '\n' "${NM:-${CROSS_COMPILE}nm}" -Au | awk '
	FILENAME != "-" { exported[$2]; next }
	$(NF - 1) == "U" && !($NF in exported) && $NF != ".TOC." {
		print "ERROR: " $1 " \"" $NF "\" is undefined"
		failed = 1
	}
	END { exit failed }' "$1/Module.symvers" Module.symvers - >&2
