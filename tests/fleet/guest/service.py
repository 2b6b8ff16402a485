#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A guest's web service. Each request runs the code that the two diffs change."""

import errno
import os
import socket


def answer() -> str:
    # Debian's mypy is older than this call.
    fd = os.eventfd(0)  # type: ignore[attr-defined]
    try:
        os.write(fd, (1000).to_bytes(8, "little"))
        os.read(fd, 8192)
        return "200 open"
    except OSError as error:
        return "200 fixed" if error.errno == errno.E2BIG else "500 broken"
    finally:
        os.close(fd)


def main() -> None:
    # The guest's only network is QEMU's, which leads to the host's loopback alone.
    with socket.create_server(("10.0.2.15", 80)) as server:
        while True:
            with server.accept()[0] as client:
                try:
                    client.recv(4096)
                    client.sendall(f"HTTP/1.0 {answer()}\r\n\r\n".encode())
                except ConnectionError:
                    pass


main()
