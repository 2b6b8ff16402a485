// SPDX-License-Identifier: GPL-2.0
/*
 * On a Cortex-A53, an adrp at offset 0xff8 or 0xffc of a 4 KiB page may compute a wrong address, so
 * the kernel replaces such an adrp with a branch to a veneer. But the relocations for a patched
 * module are applied late, when the patch's text is read-only and no veneer can be added. The
 * relocation then fails, and the kernel refuses to load the module.
 *
 * The offset in the section decides whether that can happen. For every adrp at any other offset,
 * the loader raises the section's alignment until the address is safe too; see count_plts() in
 * arch/arm64/kernel/module-plts.c, which also reads the livepatch relocation sections. So it is
 * enough to pad the start of a section until no late adrp has one of the two offsets. An ordinary
 * adrp may end up at one, because the loader can still give it a veneer.
 */
#include "author/erratum.h"
#include "base/blob.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/machine.h"

#define ADRP_PAGE 4096
#define UNSAFE_OFFSET 0xff8
#define INSN_SIZE 4

static bool is_adrp(const Elf64_Rela *rela)
{
	return ELF64_R_TYPE(rela->r_info) == R_AARCH64_ADR_PREL_PG_HI21 ||
	       ELF64_R_TYPE(rela->r_info) == R_AARCH64_ADR_PREL_PG_HI21_NC;
}

/* The loader applies the relocations for vmlinux itself, while it can still add veneers. */
static bool is_late(const struct output *out, size_t relas)
{
	return out->secs[relas].hdr.sh_flags & SHF_RELA_LIVEPATCH &&
	       !after_prefix(output_section_name(out, relas), ".klp.rela." VMLINUX ".");
}

/* Set @used[N] if a late adrp of @section is the Nth instruction of a page. */
static void find_late_adrps(const struct output *out, size_t section, bool *used)
{
	for (size_t i = 1; i < out->n; i++) {
		const struct out_section *relas = &out->secs[i];

		if (relas->hdr.sh_info != section || !is_late(out, i))
			continue;
		for (size_t j = 0; j < out_nr_relas(relas); j++)
			if (is_adrp(out_rela(relas, j)))
				used[out_rela(relas, j)->r_offset % ADRP_PAGE / INSN_SIZE] = true;
	}
}

/* True if @padding bytes at the start of the section move no late adrp to an unsafe offset. */
static bool is_safe(const bool *used, uint64_t padding)
{
	for (uint64_t at = UNSAFE_OFFSET; at < ADRP_PAGE; at += INSN_SIZE)
		if (used[(at - padding) % ADRP_PAGE / INSN_SIZE])
			return false;
	return true;
}

/* A section symbol stays at offset 0, so the addends of references through it must grow. */
static void shift_relocations(struct output *out, size_t section, uint64_t padding)
{
	const Elf64_Sym *syms = (Elf64_Sym *)output_data(out, out->link->patch->symtab)->data;

	for (size_t i = 1; i < out->n; i++) {
		for (size_t j = 0; j < out_nr_relas(&out->secs[i]); j++) {
			Elf64_Rela *rela = out_rela(&out->secs[i], j);
			const Elf64_Sym *sym = &syms[ELF64_R_SYM(rela->r_info)];

			if (out->secs[i].hdr.sh_info == section)
				rela->r_offset += padding;
			if (sym->st_shndx == section && ELF64_ST_TYPE(sym->st_info) == STT_SECTION)
				rela->r_addend += padding;
		}
	}
}

static void shift_symbols(struct output *out, size_t section, uint64_t padding)
{
	struct blob *symtab = output_data(out, out->link->patch->symtab);
	Elf64_Sym *syms = (Elf64_Sym *)symtab->data;

	for (size_t i = 1; i < symtab->size / sizeof(*syms); i++)
		if (syms[i].st_shndx == section && ELF64_ST_TYPE(syms[i].st_info) != STT_SECTION)
			syms[i].st_value += padding;
}

/* The padding is never run. It is zeros, which decode as the undefined instruction "udf #0". */
static void pad_section(struct output *out, size_t section, uint64_t padding)
{
	static const char zeros[ADRP_PAGE];
	const struct blob *code = &out->secs[section].data;
	struct blob padded = {};

	blob_add(&padded, zeros, padding);
	blob_add(&padded, code->data, code->size);
	output_set_data(out, section, padded);
	shift_symbols(out, section, padding);
	shift_relocations(out, section, padding);
}

static int move_late_adrps(struct output *out, size_t section)
{
	uint64_t align = out->secs[section].hdr.sh_addralign;
	bool used[ADRP_PAGE / INSN_SIZE] = {};

	find_late_adrps(out, section, used);
	if (is_safe(used, 0))
		return ST_OK;
	/* Pad by multiples of the section's alignment, so that everything in it stays aligned. */
	if (align < INSN_SIZE)
		align = INSN_SIZE;
	for (uint64_t padding = align; padding < ADRP_PAGE; padding += align) {
		if (is_safe(used, padding)) {
			pad_section(out, section, padding);
			return ST_OK;
		}
	}
	return fail(ST_UNRESOLVED,
		    "%s: however %s is placed, an adrp of a module's symbol is at the end of a page, where Cortex-A53 erratum 843419 could keep that module from loading: lower the alignment of that code, or split the patch",
		    out->link->patch->path, output_section_name(out, section));
}

int avoid_erratum_843419(struct output *out)
{
	int status = ST_OK;

	if (out->link->patch->machine != &machine_arm64)
		return ST_OK;
	for (size_t i = 1; i < out->n; i++) {
		const Elf64_Shdr *hdr = &out->secs[i].hdr;

		if (hdr->sh_type == SHT_PROGBITS && hdr->sh_flags & SHF_EXECINSTR)
			status = move_late_adrps(out, i) ?: status;
	}
	return status;
}
