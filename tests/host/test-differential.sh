#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# A short run of the differential test, with each scenario once. It prints its own KTAP.
# kernels: stock

SEED=12 GRAPHS=8 HARD_CASES=all exec "$(dirname "$0")/../differential/run"
