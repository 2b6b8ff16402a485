#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Documentation only. The code is in action/journal.py, and runs on the controller."""

DOCUMENTATION = r"""
module: journal
short_description: Keep the record of a roll-out
description:
  - Internal to the playbook C(livepatch.fleet.rollout). Do not use it in other playbooks.
author: The livepatch-core project
"""
