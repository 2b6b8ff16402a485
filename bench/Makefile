# SPDX-License-Identifier: GPL-2.0
# Built by scripts/bench, the same for both kernels. The big pair is for ours alone.

obj-m := bench_target.o bench_patch.o bench_replace.o bench_shadow.o
obj-$(BIG) += bench_big_target.o bench_big_patch.o
