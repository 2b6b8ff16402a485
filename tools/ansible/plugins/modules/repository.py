#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Documentation only. The code is in action/repository.py, and runs on the controller."""

DOCUMENTATION = r"""
module: repository
short_description: Make the repository of patches, and publish in it
description:
  - Internal to the playbooks C(livepatch.fleet.setup) and C(livepatch.fleet.publish). Do not use
    it in other playbooks.
author: The livepatch-core project
"""
