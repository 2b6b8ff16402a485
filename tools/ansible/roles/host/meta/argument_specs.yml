# SPDX-License-Identifier: GPL-2.0
---
argument_specs:
  main:
    short_description: Prepare a Debian host for roll-outs of live patches
    description: Subscribes the host to the repository, and installs klpctl. It loads no patch.
    author: The livepatch-core project
    options:
      livepatch_url:
        description: The URL at which hosts reach the repository.
        type: str
        required: true
      livepatch_key:
        description: The file with the repository's public key, on the controller.
        type: path
        required: true
      livepatch_certificate:
        description:
          - The certificate of the key that signs the patches, on the controller. It is copied
            to C(/etc/klpctl/module.der), to be enrolled with C(mokutil).
        type: path
      livepatch_source:
        description: The file of apt's to write. Its name must end in C(.sources).
        type: path
        default: /etc/apt/sources.list.d/livepatch.sources
      livepatch_apt_upgrades:
        description: Whether C(apt upgrade) may install a version of a patch, without a roll-out.
        type: bool
        default: false
