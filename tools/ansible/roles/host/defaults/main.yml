# SPDX-License-Identifier: GPL-2.0
---
livepatch_source: /etc/apt/sources.list.d/livepatch.sources
livepatch_apt_upgrades: false
