#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Run inline-users.sh on a kernel that has debug information.
# kernels: debug

exec "$(dirname "$0")/on-kernel" debug inline-users.sh
