#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The builder's differential test, under KASAN; see random-edits.sh.
# kernels: debug

exec "$(dirname "$0")/on-kernel" debug random-edits.sh
