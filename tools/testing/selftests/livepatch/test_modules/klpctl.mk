# SPDX-License-Identifier: GPL-2.0
# Only the patches in KLP_PATCHES go through "klpctl link". The others carry no build ID.

KLP_PATCHES +=

include $(here)../../../../livepatch/klpctl.mk
