// SPDX-License-Identifier: GPL-2.0
/* Walking the DER of a module's PKCS#7 message, as far as its signer's identifier (RFC 5652). */
#include <endian.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "elf/signer.h"

/* The message is followed by a struct module_signature, which ends with its length, and a mark. */
#define MARK_SIZE	(sizeof("~Module signature appended~\n") - 1)
#define INFO_SIZE	12
/* A longer ID would not fit in a search of the kernel's keyrings. */
#define ID_MAX		2000

enum tag {
	TAG_INTEGER = 0x02,
	TAG_OID = 0x06,
	TAG_SEQUENCE = 0x30,
	TAG_SET = 0x31,
	TAG_KEY_ID = 0x80,
	TAG_FIRST = 0xa0,
};

struct der {
	const uint8_t *data;
	size_t size;
};

/* If @from starts with an element of @tag, move past it, and set @content, which may be @from. */
static bool take(struct der *from, enum tag tag, struct der *content)
{
	size_t head = 2, size;
	struct der found;

	if (from->size < head || from->data[0] != tag)
		return false;
	size = from->data[1];
	if (size & 0x80) {
		head += size & 0x7f;
		if (head == 2 || head > 6 || head > from->size)
			return false;
		size = 0;
		for (size_t i = 2; i < head; i++)
			size = size << 8 | from->data[i];
	}
	if (size > from->size - head)
		return false;
	found = (struct der){ from->data + head, size };
	*from = (struct der){ found.data + size, from->size - head - size };
	if (content)
		*content = found;
	return true;
}

/* Narrow @der from the whole message to the only SignerInfo, after its version. */
static bool find_signer(struct der *der)
{
	struct der signers;

	if (!take(der, TAG_SEQUENCE, der) || !take(der, TAG_OID, NULL) ||
	    !take(der, TAG_FIRST, der) || !take(der, TAG_SEQUENCE, der) ||
	    !take(der, TAG_INTEGER, NULL) || !take(der, TAG_SET, NULL) ||
	    !take(der, TAG_SEQUENCE, NULL))
		return false;
	/* With certificates in the message, a key further up their chain may be the trusted one. */
	return take(der, TAG_SET, &signers) && take(&signers, TAG_SEQUENCE, der) && !signers.size &&
	       take(der, TAG_INTEGER, NULL);
}

char *signer_id(const struct image *module)
{
	const uint8_t *end = (const uint8_t *)module->file.data + module->file.size;
	struct der der, first, second = {};
	uint32_t size;
	char *hex, *out;

	if (!module->is_signed)
		return NULL;
	memcpy(&size, end - MARK_SIZE - sizeof(size), sizeof(size));
	der = (struct der){ end - MARK_SIZE - INFO_SIZE - be32toh(size), be32toh(size) };
	if (!find_signer(&der))
		return NULL;
	if (!take(&der, TAG_KEY_ID, &first) &&
	    !(take(&der, TAG_SEQUENCE, &der) && take(&der, TAG_SEQUENCE, &second) &&
	      take(&der, TAG_INTEGER, &first)))
		return NULL;
	if (!first.size || first.size + second.size > ID_MAX)
		return NULL;
	hex = xzalloc(2 * (first.size + second.size) + 1);
	out = hex;
	for (size_t i = 0; i < first.size + second.size; i++)
		out += sprintf(out, "%02x",
			       i < first.size ? first.data[i] : second.data[i - first.size]);
	return hex;
}
