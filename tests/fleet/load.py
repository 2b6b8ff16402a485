#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Keep asking a guest's service until killed, and print each answer's word.

usage: load.py PORT
"""

import http.client
import sys
import time


def ask(port: int) -> str:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request("GET", "/")
        return connection.getresponse().reason
    except (OSError, http.client.HTTPException) as error:
        return type(error).__name__
    finally:
        connection.close()


while True:
    start = time.monotonic()
    print(ask(int(sys.argv[1])), flush=True)
    # An emulated guest on a busy machine needs most of its time for the roll-out.
    time.sleep(max(0.1, min(10 * (time.monotonic() - start), 3)))
