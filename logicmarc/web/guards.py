"""Keeps other sites' pages, in the user's own browser, away from the server."""

import socket
from collections.abc import Mapping
from ipaddress import ip_address

from werkzeug.wrappers import Request

from logicmarc.web.limits import Refusal

HEADERS: Mapping[str, str] = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
    " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(name: str) -> bool:
    try:
        return ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def refuse_strangers(request: Request, listening_on: str) -> None:
    host = request.headers.get("Host", "").lower()
    if not _is_ours(_without_port(host), listening_on.lower()):
        raise Refusal("foreign-host")
    origin = request.headers.get("Origin")
    if origin is not None and origin.lower() != f"http://{host}":
        raise Refusal("foreign-origin")
    # A link from another site, such as the library's intranet, may open the page.
    opening = request.method == "GET" and request.headers.get("Sec-Fetch-Mode") == "navigate"
    if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin") and not opening:
        raise Refusal("foreign-origin")


def _without_port(host: str) -> str:
    name, colon, port = host.rpartition(":")
    return (name if colon and port.isdecimal() else host).removeprefix("[").removesuffix("]")


def _is_ours(name: str, listening_on: str) -> bool:
    """A stranger can point a name of theirs at this machine, but cannot own a numeric address of it."""
    if name == listening_on or is_loopback(name):
        return True
    if is_loopback(listening_on):
        return False
    try:
        ip_address(name)
    except ValueError:
        return name == socket.gethostname().lower()
    return True
