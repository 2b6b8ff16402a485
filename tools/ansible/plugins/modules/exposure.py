#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""Documentation only. The code is in action/exposure.py, and runs on the controller."""

DOCUMENTATION = r"""
module: exposure
short_description: Print which hosts are open to a CVE
description:
  - Internal to the playbook C(livepatch.fleet.report). Do not use it in other playbooks.
author: The livepatch-core project
"""
