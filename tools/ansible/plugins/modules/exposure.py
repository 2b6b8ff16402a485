#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""The documentation of an action that runs on the controller."""

DOCUMENTATION = r"""
module: exposure
short_description: Print which hosts are open to a CVE
description:
  - A part of the playbook C(livepatch.fleet.report), and no interface of the collection's.
author: The livepatch-core project
"""
