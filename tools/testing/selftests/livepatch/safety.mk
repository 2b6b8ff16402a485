# SPDX-License-Identifier: GPL-2.0
# The library and the helper programs of the tests that source lib-safety.sh.

TEST_FILES += lib-safety.sh
TEST_GEN_FILES += klpt_poll klpt_race klpt_uevents
LDLIBS += -pthread
