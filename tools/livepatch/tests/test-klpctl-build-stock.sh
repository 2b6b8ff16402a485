#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run test-klpctl-build.sh on the stock core, where the builder's patches must act the same.
# kernels: stock

exec "$(dirname "$0")/on-kernel" stock test-klpctl-build.sh
