"""Runs one of Mailman's commands so that it stays on loopback and ends when the tests do.

Usage: python confined.py LOG COMMAND ARGUMENT...
"""

import os
import runpy
import signal
import socket
import sys
import threading

log, *sys.argv = sys.argv[1:]


def refuse_other_hosts(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", "::1", "localhost"):
        with open(log, "a") as file:
            print(event, host, file=file)
        raise OSError(f"{host} is not loopback")


def end_with_the_tests():
    """They hold the other end of stdin, which closes however they die."""
    os.read(0, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


# Mailman's locks ask for the machine's full name, which can take a DNS query.
socket.getfqdn = lambda name="": "localhost"
sys.addaudithook(refuse_other_hosts)
threading.Thread(target=end_with_the_tests, daemon=True).start()
runpy.run_path(sys.argv[0], run_name="__main__")
