# SPDX-License-Identifier: GPL-2.0
# Built by bench/run, the same for both kernels. The big pair is for ours alone.

obj-m := bench_target.o bench_patch.o bench_unmarked.o bench_replace.o bench_syscall.o
obj-m += bench_shadow.o bench_floor.o
obj-$(BIG) += bench_big_target.o bench_big_patch.o

ccflags-y := -I$(obj)

# As klpctl.mk builds a patch: with no tail calls, and marked so.
$(foreach name,patch replace syscall big_patch, \
	$(eval CFLAGS_bench_$(name).o := -fno-optimize-sibling-calls -include $(MARK)))

$(addprefix $(obj)/bench_,target.o patch.o unmarked.o replace.o): $(obj)/functions-1000.h
$(addprefix $(obj)/bench_,big_target.o big_patch.o): $(obj)/functions-10000.h

$(obj)/functions-%.h: $(src)/functions.awk
	awk -v count=$* -f $< >$@
