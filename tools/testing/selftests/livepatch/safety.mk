# SPDX-License-Identifier: GPL-2.0
# What the tests that steer transitions and probe their safety need, beside their modules.

TEST_FILES += lib-safety.sh
TEST_GEN_FILES += klpt_poll klpt_race klpt_uevents
LDLIBS += -pthread
