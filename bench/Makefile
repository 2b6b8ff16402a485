# SPDX-License-Identifier: GPL-2.0
# Built by bench/run, the same for both kernels. The big pair is for ours alone.

obj-m := bench_target.o bench_patch.o bench_replace.o bench_shadow.o
obj-$(BIG) += bench_big_target.o bench_big_patch.o

ccflags-y := -I$(obj)
$(addprefix $(obj)/,bench_target.o bench_patch.o bench_replace.o): $(obj)/functions-1000.h
$(addprefix $(obj)/,bench_big_target.o bench_big_patch.o): $(obj)/functions-10000.h

$(obj)/functions-%.h: $(src)/functions.awk
	awk -v count=$* -f $< >$@
