"""Fails any Python process of the test suite that reaches for an address other than loopback."""

import ipaddress
import sys

attempts = []


def is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host in (None, "localhost")


def audit(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not is_loopback(host.decode() if isinstance(host, bytes) else host):
        attempts.append(host)
        raise RuntimeError(f"tests talk to loopback only, not to {host}")


sys.addaudithook(audit)
