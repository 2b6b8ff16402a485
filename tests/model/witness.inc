/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model in which nothing happens holds too. Spin lists the statements that
 * no run reaches and the test allows none, so some run must get here with
 * @condition true.
 */
#define WITNESS(condition, what) if :: condition -> printf(what) :: else fi
