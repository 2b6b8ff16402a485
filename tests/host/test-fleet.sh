#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A good and a bad roll-out to two guests on Debian's kernel. "make fleet" has the rest.
# kernels: stock

exec "$(dirname "$0")/../fleet/run" small
