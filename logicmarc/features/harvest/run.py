"""One harvest. The store is opened only to save whole pages, each time with the place to go on from."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from oaipmh_scythe import exceptions

from logicmarc.errors import PLACED, InputError, LogicMarcError, lines
from logicmarc.facts.batch import Batch
from logicmarc.facts.combine import concatenate, renumbered
from logicmarc.features.fix.outcome import described
from logicmarc.features.harvest.client import RefusalError, ReplyError, Repository
from logicmarc.features.harvest.introduction import Identity, identity_of, marc_prefix, stamp_of
from logicmarc.features.harvest.pages import Page, read_page
from logicmarc.locale import LANGUAGES
from logicmarc.marcio.batching import rebatched
from logicmarc.marcio.limits import MEGABYTE
from logicmarc.results.summary import Summary, count_input
from logicmarc.runtime.run import Run
from logicmarc.store.bookmarks import Bookmark, bookmark_in
from logicmarc.store.load import load_harvested
from logicmarc.wording import Phrase, printable

SAVE_SECONDS, _SAVE_BYTES = 30, 100 * MEGABYTE  # the most that a crash makes the next call fetch again
MOST_RESTARTS = 3
MOST_EMPTY_PAGES = 1000  # in a row
_LONGEST_TIMEOUT = 86_400

_NO_TIMEOUT = Phrase("the timeout must be more than 0 seconds, and at most a day")
_NO_DELETIONS = Phrase(
    "The repository does not tell of deletions, so deleted records will stay in the store."
)
_NOTHING = Phrase(
    "No record has ever come from this list. See whether the address, --set and --from are right."
)
_GAP = Phrase("What changed between {start} and {end} is left out, as --from asks.")
_RESUMING = Phrase("Going on with the harvest that began at {time}.")
_RESTARTING = Phrase("The repository no longer takes its token, so the list is read again from its start.")
_SO_FAR = Phrase("Records so far: {count}")
_EXPIRING = Phrase("the repository keeps refusing its own tokens")
_REPEATING = Phrase("the repository repeats a token or a page, so its list would never end")
_EMPTY_PAGES = Phrase("the repository has sent {count} empty pages in a row")
_NOT_MARC = Phrase("no record in the format `{prefix}` can be read as MARC 21. {cause}")
_REFUSED = Phrase("the repository refuses the request: {text}")
_GO_ON = Phrase("The store keeps what it had, and the pages that came whole. Run the same command to go on.")
_UNTOUCHED = Phrase("The store is as it was.")


@dataclass
class Harvested:
    """What a harvest did, in records."""

    read: int = 0
    unchanged: int = 0  # of those, the ones that the store had just so
    replaced: int = 0
    deleted: int = 0
    damaged: int = 0  # recovered or not
    stored: int = 0  # in the store afterwards
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Request:
    url: str
    set_spec: str | None
    prefix: str | None
    since: str | date | None
    oai_ends_in_001: bool
    timeout: float


class Harvesting:
    """`progress` is given the records and deletions of the list so far, and their whole number if it is known."""

    def __init__(
        self,
        store: Path,
        request: Request,
        run: Run,
        remark: Callable[[str], None],
        progress: Callable[[int, int | None], None] | None = None,
    ) -> None:
        if not 0 < request.timeout <= _LONGEST_TIMEOUT:
            raise LogicMarcError(_NO_TIMEOUT)
        self.done, self.summary = Harvested(), Summary()
        self._store, self._request, self._run = store, request, run
        self._remark, self._progress = remark, progress
        self._asked = None if request.since is None else stamp_of(request.since)
        self._repository = Repository(request.url, request.timeout, self._say)
        self._saved = bookmark_in(store, self._repository.name, request.set_spec or "")
        self._place = self._saved or Bookmark(self._repository.name, request.set_spec or "", "")
        self._waiting: list[Batch] = []
        self._waiting_bytes, self._has_saved = 0, False
        self._due = 0.0  # the first page is saved at once, which shows whether the store can be written

    def run(self) -> Harvested:
        with self._repository:
            try:
                self._harvest()
            except ReplyError as error:
                raise self._failure(error.cause) from None
            except exceptions.OAIPMHException as error:
                code = type(error).__name__.removesuffix("OAIPMHError")
                raise self._failure(
                    _REFUSED.fill(text=f"{code[0].lower()}{code[1:]}: {error!s:.300}")
                ) from None
        return replace(self.done, damaged=self.summary.damaged)

    def _harvest(self) -> None:
        identity = identity_of(self._repository)
        self._adopt_request()
        if self._saved is None and not identity.tells_deletions:
            self._say(_NO_DELETIONS)
        if self._place.token:
            self._say(_RESUMING.fill(time=self._place.started))
            self._list(identity, resumed=True)
        # Also after an older list, which knows nothing of what has changed since it began.
        self._list(identity, resumed=False)
        self._save(is_last=True)
        if not self._place.received:  # a mistyped set would else look like a quiet night, every night
            self._say(_NOTHING)

    def _adopt_request(self) -> None:
        place = self._place
        prefix = self._request.prefix or place.prefix or marc_prefix(self._repository)
        if prefix != place.prefix:
            place = place._replace(prefix=prefix, since=place.asked, started=None, token=None)
        if self._asked not in (None, place.asked):
            if place.since and self._asked and place.since < self._asked:
                self._say(_GAP.fill(start=place.since, end=self._asked))
            place = place._replace(asked=self._asked, since=self._asked, started=None, token=None)
        self._place = place

    def _list(self, identity: Identity, resumed: bool) -> None:
        """The protocol promises no order, so a list whose token is lost can only begin again."""
        for _ in range(MOST_RESTARTS + 1):
            token = self._place.token
            try:
                self._pages(identity)
            except (RefusalError, exceptions.OAIPMHException) as error:
                # Not every server has the right word for a token that it has forgotten overnight.
                is_stale = resumed and token is not None and self._place.token == token
                if not is_stale and not isinstance(error, exceptions.BadResumptionToken):
                    raise
                self._say(_RESTARTING)
                self._place, resumed = self._place._replace(token=None), False
            else:
                return
        raise ReplyError(_EXPIRING)

    def _pages(self, identity: Identity) -> None:
        seen: set[str | bytes | None] = {self._place.token}
        count = empty = 0
        is_from_start = self._place.token is None
        while True:
            page, place = self._page(identity), self._place
            if not place.received and page.count and not len(page.batch):
                cause = next(problem.message for problem in page.batch.problems if problem.unreadable)
                raise ReplyError(_NOT_MARC.fill(prefix=place.prefix, cause=cause))
            empty = 0 if page.content else empty + 1
            if (page.token and page.token in seen) or (page.content and page.content in seen):
                self._place = place._replace(token=None)  # or the next call would meet the same
                self._save(is_last=False)
                raise ReplyError(_REPEATING)
            if empty >= MOST_EMPTY_PAGES:
                raise ReplyError(_EMPTY_PAGES.fill(count=empty))
            seen |= {page.token, page.content}
            self._take(page, identity)
            count += page.count + len(page.batch.deletions)
            if self._progress:
                self._progress(count, page.list_size if is_from_start else None)
            if not page.token:
                return
            if time.monotonic() >= self._due or self._waiting_bytes >= _SAVE_BYTES:
                if self._has_saved and not self._progress:
                    self._say(_SO_FAR.fill(count=self.summary.records))
                self._save(is_last=False)

    def _page(self, identity: Identity) -> Page:
        place = self._place
        query = {"verb": "ListRecords"}
        if place.token:
            query["resumptionToken"] = place.token
        else:
            given = {
                "metadataPrefix": place.prefix,
                "set": place.set_spec,
                "from": identity.argument(place.since or ""),
            }
            query |= {name: value for name, value in given.items() if value}
        name = f"{place.url} [{place.set_spec}]" if place.set_spec else place.url

        def fetch() -> Page:
            try:
                return self._repository.ask(
                    query,
                    lambda reply: read_page(
                        reply.http_response.content, name, place.received, self._run.encoding
                    ),
                )
            except exceptions.NoRecordsMatch:
                return Page(concatenate([]))

        page = fetch()
        if page.losses:  # the damage may have come about on the way
            with suppress(ReplyError, exceptions.OAIPMHException):
                again = fetch()
                # Some servers answer a token that they have seen with the page after.
                if again.losses < page.losses and (again.count, again.token) == (page.count, page.token):
                    return again
        return page

    def _take(self, page: Page, identity: Identity) -> None:
        batch, place = page.batch, self._place
        count_input(self.summary, batch)
        for problem in batch.problems:
            if problem.severity != "note":
                self._remark(printable(described(problem, self._run.lang)))
        # What is wrong with a page as a whole could never be put right in the store.
        batch.problems = [problem for problem in batch.problems if problem.ordinal is not None]
        self._waiting.append(renumbered(batch, sum(map(len, self._waiting))))
        self._waiting_bytes += batch.input_bytes
        started = place.started or identity.now
        self._place = place._replace(received=place.received + page.count, token=page.token, started=started)
        if not page.token:
            self._place = self._place._replace(since=started, started=None)

    def _save(self, is_last: bool) -> None:
        batches = rebatched(self._waiting, self._run.records_a_batch)
        loaded, unchanged, self._place = load_harvested(
            self._store,
            batches,
            self._saved,
            self._place,
            is_last,
            self._run.threads,
            self._request.oai_ends_in_001,
            self._run.lang,
        )
        self._saved, self._waiting, self._waiting_bytes, self._has_saved = self._place, [], 0, True
        self._due = time.monotonic() + SAVE_SECONDS
        self.done.read += loaded.read
        self.done.unchanged += unchanged
        self.done.replaced += loaded.replaced
        self.done.deleted += loaded.deleted
        self.done.stored = loaded.stored
        for notice in loaded.notices:
            self._remark(notice)

    def _failure(self, cause: Phrase) -> InputError:
        if self._waiting:
            self._save(is_last=False)
        said = {language: printable(cause.say(language)) for language in LANGUAGES}
        told = PLACED.fill(place=self._repository.name, cause=Phrase.written(said.pop("en"), **said))
        return InputError(lines(told, _GO_ON if self._has_saved else _UNTOUCHED))

    def _say(self, notice: Phrase) -> None:
        self._remark(printable(notice.say(self._run.lang)))
