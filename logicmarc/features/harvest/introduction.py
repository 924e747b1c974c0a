"""What a repository says of itself."""

import re
from datetime import UTC, date, datetime
from typing import NamedTuple

from oaipmh_scythe import OAIResponse

from logicmarc.errors import LogicMarcError
from logicmarc.features.harvest.client import ReplyError, Repository
from logicmarc.wording import Phrase

# The best first. A namespace says more than a name, which each repository chooses for itself.
_NAMESPACES = ("marc21/slim", "marcxchange", "oai_marc")
_NAMES = ("marc21", "marcxml", "marc", "oai_marc")
_NOT_MARC_21 = re.compile("(?i)unimarc|danmarc|normarc|intermarc|rusmarc")
_NO_MARC = Phrase("none of the repository's formats is known as MARC 21: {prefixes}. Name one with --prefix")
_NO_DATE = Phrase(
    "--from takes a date such as 2026-01-31, or a time in UTC such as 2026-01-31T18:00:00Z; not `{text}`"
)
_NO_TIME = Phrase("the repository's reply does not say its time, so its changes could not be followed")


class Identity(NamedTuple):
    now: str  # by its own clock, which its datestamps follow
    has_seconds: bool
    tells_deletions: bool

    def argument(self, stamp: str) -> str:
        return stamp if self.has_seconds else stamp[:10]


def stamp_of(time: str | date) -> str:
    """As OAI-PMH writes a time. One without a zone is in UTC."""
    try:
        text = time if isinstance(time, str) else time.isoformat()
        moment = datetime.fromisoformat(text if re.match(r"\d{4}-\d\d-\d\d", text) else "")
        moment = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        raise LogicMarcError(_NO_DATE.fill(text=time)) from None
    return moment.replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


def identity_of(repository: Repository) -> Identity:
    def read(reply: OAIResponse) -> Identity:
        tree = reply.xml
        now, granularity, deletions = (
            (tree.findtext(f".//{{*}}{name}") or "").strip()
            for name in ("responseDate", "granularity", "deletedRecord")
        )
        try:
            return Identity(stamp_of(now), "hh" in granularity, deletions != "no")
        except LogicMarcError:
            raise ReplyError(_NO_TIME) from None

    return repository.ask({"verb": "Identify"}, read)


def marc_prefix(repository: Repository) -> str:
    def read(reply: OAIResponse) -> dict[str, str]:
        return {
            (
                each.findtext("{*}metadataPrefix") or ""
            ).strip(): f"{each.findtext('{*}metadataNamespace')} {each.findtext('{*}schema')}"
            for each in reply.xml.iterfind(".//{*}metadataFormat")
        }

    def rank(prefix: str) -> tuple[int, int]:
        spaces = [space in formats[prefix].lower() for space in _NAMESPACES]
        return [*spaces, True].index(True), [*_NAMES, prefix.lower()].index(prefix.lower())

    formats = repository.ask({"verb": "ListMetadataFormats"}, read)
    fitting = [
        p for p in formats if rank(p) != (len(_NAMESPACES), len(_NAMES)) and not _NOT_MARC_21.search(p)
    ]
    if not fitting:
        raise ReplyError(_NO_MARC.fill(prefixes=", ".join(formats)[:300]))
    return min(fitting, key=rank)
