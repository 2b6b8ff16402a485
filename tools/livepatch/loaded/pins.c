// SPDX-License-Identifier: GPL-2.0
/* Reading the core's "pinned" parameter. */
#include <string.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "loaded/faults.h"
#include "loaded/pins.h"
#include "running/kernel.h"

void pins_read(struct blockers *pins)
{
	AUTO_FREE char *text = core_is_locked_up() ? NULL : file_text(PARAMETERS_DIR "/pinned");

	blockers_parse(pins, text);
}

bool is_pinned(const char *name)
{
	AUTO(blockers_free) struct blockers pins = {};

	pins_read(&pins);
	for (size_t i = 0; i < pins.n; i++)
		if (!strcmp(pins.v[i].patch ?: "", name) && strcmp(pins.v[i].reason, "running"))
			return true;
	return false;
}

void print_pins(const char *name)
{
	AUTO(blockers_free) struct blockers pins = {};

	pins_read(&pins);
	for (const struct blocker *pin = pins.v; pin < pins.v + pins.n; pin++) {
		AUTO_FREE char *comm = escape(pin->comm);

		if (pin->patch && (!name || !strcmp(name, pin->patch)))
			say("%s stays loaded while %stask %ld (%s) may be in its code.",
			    pin->patch, pin->unforced ? "" : "forced ", pin->pid, comm);
	}
}
