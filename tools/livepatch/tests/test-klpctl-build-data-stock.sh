#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run test-klpctl-build-data.sh on the stock core.
# kernels: stock

exec "$(dirname "$0")/on-kernel" stock test-klpctl-build-data.sh
