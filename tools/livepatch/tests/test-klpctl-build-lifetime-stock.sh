#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run test-klpctl-build-lifetime.sh on the stock core, which cannot enable a patch twice.
# kernels: stock

# shellcheck source=scripts/base/common.sh
. "$(dirname "$0")/../../../scripts/base/common.sh"

stock=$(scratch_dir)
trap 'rm -rf "$stock"' EXIT
# Some samples need what only this core has.
"$TOP/scripts/build/snapshot" "$stock" stock samples 2>/dev/null || (($? == 3))
KDIR=$stock/kdir SNAPSHOT=$stock bash "$(dirname "$0")/test-klpctl-build-lifetime.sh"
