"""Servers on free loopback ports, and requests to them."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from io import BytesIO
from typing import NamedTuple
from urllib.parse import urlsplit

from tests.support import ROOT

EXPORT = ROOT / "fixtures" / "export.seq"
FAULTY = """\
LDR 00000nam a2200000 i 4500
001 kniha1
040 ## $aABA001$bcze$erda
245 10 $aŽluťoučký kůň
246 1# $aKůň$iNázev na přebalu:
"""
CLEAN = FAULTY.replace("$aKůň$iNázev na přebalu:", "$iNázev na přebalu:$aKůň")
_WITH_LIMITS = """
import json, signal, sys
from logicmarc import Rules
from logicmarc.web.jobs import Setup
from logicmarc.web.limits import Limits
from logicmarc.web.server import run_server

signal.signal(signal.SIGTERM, signal.default_int_handler)
setup = Setup(Rules(), ("handbook",), "en", None, Limits(**json.loads(sys.argv[1])))
run_server(setup, "127.0.0.1", 0, lambda address: print(address, flush=True))
"""


def copies(count):
    """The guide's six records so many times, each with numbers of its own."""
    text = EXPORT.read_text("utf-8")
    numbered = (re.sub("(?m)^000000", f"{n:06}", text).replace("uk2024", f"uk{n:04}") for n in range(count))
    return "".join(numbered).encode()


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def refusal(self):
        return self.status, self.json["error"]["code"]


class Server(NamedTuple):
    address: str
    process: subprocess.Popen

    @property
    def port(self):
        return urlsplit(self.address).port

    def request(self, method, path, body=None, headers=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path, body.encode() if isinstance(body, str) else body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, dict(response.headers), response.read())
        finally:
            connection.close()

    def check(self, body, search="", headers=None):
        return self.request("POST", f"/api/v1/check{search}", body, headers)

    def page(self, route, **texts):
        """Posts as the page does."""
        from werkzeug.datastructures import FileStorage
        from werkzeug.test import encode_multipart

        datas = {name: text.encode() if isinstance(text, str) else text for name, text in texts.items()}
        parts = {name: FileStorage(BytesIO(data), "blob") for name, data in datas.items()}
        boundary, body = encode_multipart(parts)
        kind = f'multipart/form-data; boundary="{boundary}"'
        return self.request("POST", f"/page/{route}", body, {"Content-Type": kind})


def serving(*arguments, **options):
    return _running(["-m", "logicmarc", "serve", "--port", "0", *arguments], **options)


def serving_within(**limits):
    return _running(["-c", _WITH_LIMITS, json.dumps(limits)])


@contextmanager
def _running(arguments, cwd=ROOT, **environment):
    env = os.environ | {"LC_ALL": "C.UTF-8", "LANGUAGE": "", "PYTHONPATH": str(ROOT)} | environment
    command = [sys.executable, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=cwd, env=env) as process:
        try:
            address = process.stdout.readline().strip()
            assert address, "the server did not start"
            yield Server(address, process)
        finally:
            process.terminate()
