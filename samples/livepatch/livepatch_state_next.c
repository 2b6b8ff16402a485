// SPDX-License-Identifier: GPL-2.0
/* The next release of livepatch_state, which takes its state over. */
#include "livepatch_state.c"
