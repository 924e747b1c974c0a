"""A real OAI-PMH server, `oai-repo`, on loopback. It has a clock of its own, and faults can be put into its replies."""

import re
import threading
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import oai_repo
from lxml import etree

from tests.store.support import marcxml

MARC, DC = "http://www.loc.gov/MARC21/slim", "http://www.openarchives.org/OAI/2.0/oai_dc/"


class Reply(NamedTuple):
    body: object  # bytes, or an iterable of them
    status: int = 200
    headers: tuple = ()


class Catalogue(oai_repo.DataInterface):
    limit = 2

    def __init__(self):
        self.records = {}  # by identifier: a record as `marcxml` takes it or None, its time, and its set
        self.now = datetime(2026, 3, 1, 12, tzinfo=UTC)
        self.granularity, self.deletions = "YYYY-MM-DDThh:mm:ssZ", "persistent"
        self.formats = {"oai_dc": DC, "m21": MARC}

    def put(self, name, record, set_spec="books"):
        self.now += timedelta(minutes=1)
        self.records[f"oai:example.org:{name}"] = record, self.now, set_spec
        self.now += timedelta(minutes=1)

    def get_identify(self):
        earliest = "2000-01-01T00:00:00Z"[: len(self.granularity)]
        return oai_repo.Identify(
            "Library",
            "https://example.org/oai",
            ["oai@example.org"],
            earliest,
            self.deletions,
            self.granularity,
        )

    def get_metadata_formats(self, identifier=None):
        return [oai_repo.MetadataFormat(name, f"{space}.xsd", space) for name, space in self.formats.items()]

    def list_identifiers(self, prefix, start=None, end=None, set_spec=None, cursor=0):
        names = [
            name
            for name, (_, time, own) in self.records.items()
            if (start is None or time >= start) and set_spec in (None, own)
        ]
        return names[cursor : cursor + self.limit], len(names), None

    def get_record_header(self, identifier):
        _, time, set_spec = self.records[identifier]
        return oai_repo.RecordHeader(identifier, time, [set_spec])

    def get_record_metadata(self, identifier, prefix):
        record = self.records[identifier][0]
        return etree.fromstring(
            "<gone/>" if record is None else "<dc/>" if prefix == "oai_dc" else marcxml(record)
        )

    def get_record_abouts(self, identifier):
        return []

    def reply(self, arguments):
        """`oai-repo` writes no deleted headers, and takes the time from the machine."""
        response = oai_repo.OAIRepository(self).process(dict(arguments))
        response.root().find("responseDate").text = f"{self.now:%Y-%m-%dT%H:%M:%SZ}"
        for record in response.xpath("//record[metadata/gone]"):
            record.find("header").set("status", "deleted")
            record.remove(record.find("metadata"))
        return bytes(response)


class Server(ThreadingHTTPServer):
    """`faults` has, by the number of a request for a list, what to make of the sound reply."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/oai"
        self.catalogue, self.faults, self.lists, self.headers = Catalogue(), {}, [], None
        self.released = threading.Event()

    def fail(self, fault, first, times=1000):
        """From the page with this number on, counted from now."""
        self.faults = dict.fromkeys(range(len(self.lists) + first, len(self.lists) + first + times), fault)

    def stall(self, _):
        self.released.wait(60)
        return b""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, arguments = self.server, dict(parse_qsl(urlsplit(self.path).query))
        server.headers = self.headers
        reply = server.catalogue.reply(arguments)
        if self.path.startswith("/moved"):
            reply = Reply(b"", 301, (("Location", self.path.replace("/moved", "", 1)),))
        elif arguments["verb"] == "ListRecords":
            server.lists.append(arguments)
            reply = server.faults.get(len(server.lists), bytes)(reply)
        body, status, headers = Reply(reply) if isinstance(reply, bytes) else reply
        with suppress(ConnectionError):
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            for block in [body] if isinstance(body, bytes) else body:
                self.wfile.write(block)

    def date_time_string(self, timestamp=None):
        return super().date_time_string(self.server.catalogue.now.timestamp())

    def log_message(self, *_):
        pass


def with_token(token):
    return lambda page: re.sub(rb"<resumptionToken.*", b"<resumptionToken>%s</resumptionToken>" % token, page)


def oai_error(code):
    return lambda page: re.sub(
        rb"(?s)<ListRecords>.*</ListRecords>", b'<error code="%s">No.</error>' % code, page
    )
