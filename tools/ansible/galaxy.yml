# SPDX-License-Identifier: GPL-2.0
---
namespace: livepatch
name: fleet
version: 1.1.0
readme: README.md
description: Roll kernel live patches out to Debian hosts, in waves that stop and undo themselves
authors:
  - The livepatch-core project
# ansible-lint wants one, and the source has no fixed address.
repository: ""
license:
  - GPL-2.0-only
tags:
  - linux
  - security
