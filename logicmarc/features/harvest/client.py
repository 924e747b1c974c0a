"""Requests to a repository. Scythe speaks the protocol; here its replies are bounded, and tried again."""

import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cached_property
from http import HTTPStatus
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode, urlsplit

import httpx2
from oaipmh_scythe import OAIResponse, Scythe

from logicmarc.errors import InputError
from logicmarc.features.harvest.envelope import start_of_reply, title_of
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.version import __version__
from logicmarc.wording import Phrase

REPLY_BYTES = 100 * MEGABYTE
PAUSES = (2, 10, 30)  # seconds before each further try
MOST_WAITS, LONGEST_WAIT = 10, 900  # that a server may ask for before one reply
_MOST_REDIRECTS = 5
_PASSING = (408, 425, 429, 500, 502, 503, 504)  # statuses that are worth another try
_ARGUMENTS = ("verb", "metadataPrefix", "set", "from", "until", "resumptionToken", "identifier")

_NO_ADDRESS = Phrase("`{url}` is no address of a repository; write it as https://example.org/oai")
_HAS_ARGUMENTS = Phrase(
    "give the repository's address without `{name}=`; there are --set, --prefix and --from"
)
_UNREACHABLE = Phrase("the server cannot be reached ({cause})")
_BROKEN = Phrase("the connection broke ({cause})")
_STALLED = Phrase("no whole reply came within {seconds:g} seconds; --timeout allows more")
_STATUS = Phrase("the server answers with HTTP {status}")
_NO_REPLY = Phrase("the answer is no OAI-PMH reply, but “{text}”")
_TOO_LARGE = Phrase("a reply is past the limit of {limit} MB")
_REDIRECTS = Phrase("the server redirects without end")
_LATER = Phrase("the server asks to be left alone for {seconds} seconds")
_AGAIN = Phrase("{cause}. Trying again in {seconds} s.")

Result = TypeVar("Result")


class ReplyError(Exception):
    """`passing` where another try may help; `wait` where the server has said when."""

    def __init__(self, cause: Phrase, passing: bool = True, wait: int | None = None) -> None:
        self.cause, self.passing, self.wait = cause, passing, wait


class RefusalError(ReplyError):
    """The server is there and not busy, but fails at this request."""


class Repository(Scythe):
    def __init__(self, url: str, timeout: float, remark: Callable[[Phrase], None]) -> None:
        try:
            parts = urlsplit(url.strip())
            if (
                httpx2.URL(parts.geturl()).scheme not in ("http", "https")
                or not parts.hostname
                or parts.port == 0
            ):
                raise ValueError
        except (ValueError, httpx2.InvalidURL):
            raise InputError(_NO_ADDRESS.fill(url=re.sub(r"//.*@", "//", url))) from None
        self._own = {name: value for name, value in parse_qsl(parts.query) if name != "verb"}
        for name in self._own.keys() & _ARGUMENTS:
            raise InputError(_HAS_ARGUMENTS.fill(name=name))
        super().__init__(parts._replace(query="", fragment="").geturl())
        # A password goes to the server, and never into the store or a message.
        self.name = parts._replace(
            netloc=parts.netloc.rpartition("@")[2], query=urlencode(self._own), fragment=""
        ).geturl()
        self._timeout, self._remark = timeout, remark

    @cached_property
    def client(self) -> httpx2.Client:
        self._client = _Bounded(self._timeout)
        return self._client

    def ask(self, query: dict[str, str], read: Callable[[OAIResponse], Result]) -> Result:
        """Raises ReplyError when the tries are used up, as `read` may for one. Errors of OAI-PMH are Scythe's."""
        pauses, waits = iter(PAUSES), iter(range(MOST_WAITS))
        while True:
            try:
                return read(self.harvest(self._own | query))
            except ReplyError as error:
                if error.wait is not None and error.wait > LONGEST_WAIT:
                    raise ReplyError(_LATER.fill(seconds=error.wait)) from None
                left = next(pauses if error.wait is None else waits, None)
                if left is None or not error.passing:
                    raise
                seconds = left if error.wait is None else error.wait
                self._remark(_AGAIN.fill(cause=error.cause, seconds=seconds))
                pause(seconds)


def pause(seconds: int) -> None:
    time.sleep(seconds)


class _Bounded(httpx2.Client):
    """Gives Scythe only what is an OAI-PMH reply, of a bounded size and within a bounded time."""

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout=timeout, headers={"User-Agent": f"logicmarc/{__version__}"})
        self._seconds = timeout

    def send(self, request: httpx2.Request, **_: Any) -> httpx2.Response:
        try:
            return self._followed(request, time.monotonic() + self._seconds)
        except httpx2.TimeoutException:
            raise ReplyError(_STALLED.fill(seconds=self._seconds)) from None
        except (
            httpx2.ConnectError,
            httpx2.ProxyError,
            httpx2.UnsupportedProtocol,
            httpx2.InvalidURL,
        ) as error:
            raise ReplyError(_UNREACHABLE.fill(cause=error), "CERTIFICATE" not in str(error)) from None
        except httpx2.HTTPError as error:
            raise ReplyError(_BROKEN.fill(cause=error)) from None

    def _followed(self, request: httpx2.Request, deadline: float) -> httpx2.Response:
        for _ in range(_MOST_REDIRECTS + 1):
            with closing(super().send(request, stream=True)) as response:
                if response.next_request:
                    request = response.next_request
                    continue
                data = b"".join(self._blocks(response, deadline))
            start = start_of_reply(data)
            # Some servers give an error of the protocol the status of an error too.
            is_error = start is not None and response.status_code < 500 and re.search(rb"[<:]error\s", data)
            if response.status_code != 200 and not is_error:
                raise _refusal(response)
            if start is None:
                raise RefusalError(_NO_REPLY.fill(text=title_of(data)))
            return httpx2.Response(200, content=data[start:], request=request)
        raise ReplyError(_REDIRECTS, passing=False)

    def _blocks(self, response: httpx2.Response, deadline: float) -> Iterator[bytes]:
        size = 0
        for block in response.iter_bytes():
            if (size := size + len(block)) > REPLY_BYTES:
                raise ReplyError(_TOO_LARGE.fill(limit=REPLY_BYTES // MEGABYTE), passing=False)
            if time.monotonic() > deadline:
                raise httpx2.ReadTimeout("")
            yield block


def _refusal(response: httpx2.Response) -> ReplyError:
    status = str(response.status_code)
    with suppress(ValueError):
        status += f" ({HTTPStatus(response.status_code).phrase})"
    passing = response.status_code in _PASSING
    kind = RefusalError if response.status_code == 500 or not passing else ReplyError
    return kind(_STATUS.fill(status=status), passing, _wait(response.headers) if passing else None)


def _wait(headers: httpx2.Headers) -> int | None:
    """`Retry-After` is seconds, or a time by the server's clock."""
    said = headers.get("Retry-After", "").strip()
    if re.fullmatch("[0-9]{1,12}", said):
        return max(int(said), 1)
    try:
        now = parsedate_to_datetime(headers["Date"]) if "Date" in headers else datetime.now(UTC)
        return max(round((parsedate_to_datetime(said) - now).total_seconds()), 1)
    except (ValueError, TypeError, OverflowError):
        return None
