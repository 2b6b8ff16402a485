# SPDX-License-Identifier: GPL-2.0
# bench/run builds these modules for both kernels. The two with 10,000 functions are
# built only for this core, as stock would need over 20 minutes to disable that patch.

obj-m := bench_target.o bench_patch.o bench_unmarked.o bench_replace.o bench_syscall.o
obj-m += bench_shadow.o bench_floor.o bench_vcpu.o bench_stacked.o bench_stacked_unmarked.o
obj-$(BIG) += bench_big_target.o bench_big_patch.o

ccflags-y := -I$(obj)

# Build these patches as klpctl.mk does: with no tail calls, and marked so.
$(foreach name,patch replace syscall stacked big_patch, \
	$(eval CFLAGS_bench_$(name).o := -fno-optimize-sibling-calls -include $(MARK)))

$(addprefix $(obj)/bench_,target.o patch.o unmarked.o replace.o): $(obj)/functions-1000.h
$(addprefix $(obj)/bench_,big_target.o big_patch.o): $(obj)/functions-10000.h

$(obj)/functions-%.h: $(src)/functions.awk
	awk -v count=$* -f $< >$@
