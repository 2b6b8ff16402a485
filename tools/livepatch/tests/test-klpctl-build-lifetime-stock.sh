#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run test-klpctl-build-lifetime.sh on the stock core, which cannot enable a patch twice.
# kernels: stock

exec "$(dirname "$0")/on-kernel" stock test-klpctl-build-lifetime.sh
