// SPDX-License-Identifier: GPL-2.0
/* Identify a file's architecture, and read and write integers in its byte order. */
#include "base/macros.h"
#include "elf/machine.h"

static const struct machine * const machines[] = {
	&machine_x86_64, &machine_arm64, &machine_ppc64le, &machine_s390x,
};

const struct machine *machine_of(const char *header)
{
	for (size_t i = 0; header[EI_CLASS] == ELFCLASS64 && i < ARRAY_SIZE(machines); i++) {
		const struct machine *machine = machines[i];

		if (header[EI_DATA] == (machine->big_endian ? ELFDATA2MSB : ELFDATA2LSB) &&
		    machine_number(machine, header + offsetof(Elf64_Ehdr, e_machine), 2) ==
		    machine->id)
			return machine;
	}
	return NULL;
}

const struct machine *native_machine(void)
{
#if defined(__x86_64__)
	return &machine_x86_64;
#elif defined(__AARCH64EL__)
	return &machine_arm64;
#elif defined(__powerpc64__) && defined(__LITTLE_ENDIAN__)
	return &machine_ppc64le;
#elif defined(__s390x__)
	return &machine_s390x;
#else
	return NULL;
#endif
}

uint64_t machine_number(const struct machine *machine, const void *bytes, size_t size)
{
	const uint8_t *byte = bytes;
	uint64_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | byte[machine->big_endian ? i : size - 1 - i];
	return value;
}

void machine_set_number(const struct machine *machine, void *bytes, size_t size, uint64_t value)
{
	for (size_t i = 0; i < size; i++, value >>= 8)
		((uint8_t *)bytes)[machine->big_endian ? size - 1 - i : i] = value;
}

uint64_t code_number(const struct machine *machine, struct code code, uint64_t at, size_t size)
{
	return at < code.size && size <= code.size - at ?
	       machine_number(machine, code.bytes + at, size) : 0;
}
