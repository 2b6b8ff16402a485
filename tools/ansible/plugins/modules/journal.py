#!/usr/bin/python
# SPDX-License-Identifier: GPL-2.0
"""The documentation of an action that runs on the controller."""

DOCUMENTATION = r"""
module: journal
short_description: Keep the record of a roll-out
description:
  - A part of the playbook C(livepatch.fleet.rollout), and no interface of the collection's.
author: The livepatch-core project
"""
