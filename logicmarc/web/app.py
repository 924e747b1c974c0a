"""The routes. Only /api/v1/check is public; those under /page belong to the page and may change."""

import mimetypes
from collections.abc import Callable
from io import BytesIO
from typing import IO

from flask import Flask, Request, Response, render_template, request, send_from_directory
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from logicmarc import sets
from logicmarc.locale import LANGUAGES
from logicmarc.marcio import Content
from logicmarc.reports.html.cards import script_json
from logicmarc.reports.html.page import ASSETS
from logicmarc.results.baseline_file import as_bytes
from logicmarc.runtime.rules import compile_rules
from logicmarc.web import accepting, changing, choices, downloads, guards, showing, trials
from logicmarc.web.asked import read_asked
from logicmarc.web.examples import RECORD, TRIALS
from logicmarc.web.jobs import Answer, Call, Setup
from logicmarc.web.limits import MEGABYTE, Limits, Refusal
from logicmarc.web.listing import list_findings
from logicmarc.web.pool import Pool
from logicmarc.web.words import WORDS
from logicmarc.wording import Language, Phrase

_OWN_NAME = Phrase("English", "the name of this language")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_PARAMETERS = ("lang", "rules", "encoding")
_UNKNOWN = Phrase("`{name}` is unknown. There are: {known}.")
_NOT_RAW = Phrase("send the records as the body, not as a form.")
_PAGE_JOBS = {
    "check": showing.show_findings,
    "proof": showing.prove,
    "try": trials.try_out,
    "text": changing.text_of,
    "edit": changing.edit,
    "fix": changing.fix,
    "fix_all": changing.fix_all,
    "convert": changing.convert,
    "accept": accepting.entry_for,
    "entries": accepting.entries,
}
_DOWNLOADS = {
    "html": downloads.html,
    "xlsx": downloads.xlsx,
    "changed": downloads.changed,
    "baseline": downloads.baseline,
}
_LONG = (changing.fix_all, changing.convert, downloads.html, downloads.xlsx)
_SHARED = "'records.js', 'filtering.js', 'records.css', 'report.css'"


class _InMemory(Request):
    def _get_file_stream(self, *_: object, **__: object) -> IO[bytes]:
        """Werkzeug would put a large upload into a temporary file."""
        return BytesIO()


def create_app(pool: Pool, setup: Setup, host: str) -> Flask:
    app, limits = Flask(__name__), setup.limits
    # On Windows these would come from the registry, which often calls scripts plain text.
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)
    app.config.update(MAX_CONTENT_LENGTH=limits.request_bytes, MAX_FORM_PARTS=20)
    app.request_class = _InMemory

    def language() -> Language:
        return next((known for known in LANGUAGES if known == request.args.get("lang")), setup.language)

    @app.before_request
    def guard() -> None:
        guards.refuse_strangers(request, host)

    @app.after_request
    def harden(response: Response) -> Response:
        response.headers.update(guards.HEADERS)
        return response

    @app.get("/")
    def page() -> str:
        words = {known: {name: phrase.say(known) for name, phrase in WORDS.items()} for known in LANGUAGES}
        too_large = {known: _too_large(limits).say(known) for known in LANGUAGES}
        settings = {"words": words, "record": RECORD, "trials": TRIALS, "too_large": too_large}
        limited = {"upload_bytes": limits.upload_bytes, "empty_baseline": as_bytes({}).decode()}
        parameters = choices.parameters_of(compile_rules(setup.rules))
        return render_template(
            "page.html",
            language=language(),
            languages={known: _OWN_NAME.say(known) for known in sorted(LANGUAGES)},
            words=words[language()],
            settings=script_json(settings | limited | {"parameters": parameters}),
            sets=choices.offered(setup.set_names),
        )

    @app.get(f"/shared/<any({_SHARED}):name>")
    def shared(name: str) -> Response:
        return send_from_directory(ASSETS, name)

    @app.post("/api/v1/check")
    def check() -> Response:
        if request.mimetype == "multipart/form-data":
            raise Refusal("bad-request", cause=_NOT_RAW.say(language()))
        records = Content("request", _within(request.get_data(), limits))
        return _json(*pool.run(Call(list_findings, records, language(), *_choices(language()))))

    @app.post(f"/page/<any({', '.join(_PAGE_JOBS)}):name>")
    def for_page(name: str) -> Response:
        return _json(*pool.run(_page_job(_PAGE_JOBS[name], language(), limits)))

    @app.post(f"/page/download/<any({', '.join(_DOWNLOADS)}):name>")
    def download(name: str) -> Response:
        status, body = pool.run(_page_job(_DOWNLOADS[name], language(), limits))
        return Response(body, mimetype="application/octet-stream") if status == 200 else _json(status, body)

    @app.errorhandler(Refusal)
    def refuse(refusal: Refusal) -> Response:
        response = _json(refusal.status, script_json(refusal.to_dict(language())))
        response.headers.update({"Retry-After": "5"} if refusal.code == "busy" else {})
        return response

    @app.errorhandler(HTTPException)
    def fail(error: HTTPException) -> Response:
        if isinstance(error, RequestEntityTooLarge):
            return refuse(_too_large(limits))
        response = refuse(Refusal("failed" if error.code == 500 else "bad-request", cause=error.name))
        response.status_code = error.code or 400
        response.headers.update([header for header in error.get_headers() if header[0] == "Allow"])
        return response

    return app


def _choices(language: Language) -> tuple[str | None, tuple[str, ...]]:
    """The encoding and the sets that the address asks for."""
    for given, known in ((request.args.keys(), _PARAMETERS), (request.args.getlist("lang"), LANGUAGES)):
        for name in sorted(set(given) - set(known)):
            raise Refusal("bad-request", cause=_UNKNOWN.say(language, name=name, known=", ".join(known)))
    names = tuple(
        dict.fromkeys(name for given in request.args.getlist("rules") for name in sets.named(given))
    )
    # Anything else would be taken for a path.
    for name in sorted(set(names) - set(sets.set_names())) if names else ():
        raise Refusal("unknown-set", name=name, known=", ".join([*sets.set_names(), sets.ALL]))
    return request.args.get("encoding"), names


def _page_job(work: Callable[[Call, Setup], Answer | bytes], language: Language, limits: Limits) -> Call:
    """Texts come as files too, since a browser would change the line ends of a plain form field."""
    parts = {name: file.read() for name, file in request.files.items()}
    if any(len(parts.get(name, b"")) > limits.rule_bytes for name in ("rules", "query")):
        raise Refusal("rules-too-large", kilobytes=limits.rule_bytes / 1000)
    _within(max(parts.values(), key=len, default=b""), limits)
    text, rules, query = (
        parts.get(name, b"").decode(errors="replace") for name in ("text", "rules", "query")
    )
    asked = read_asked(parts.get("asked", b"{}"))
    records = Content(asked.name, parts.get("file", text))
    baseline, is_long = parts.get("baseline", b""), work in _LONG and not rules
    return Call(work, records, language, *_choices(language), rules, query, baseline, asked, is_long)


def _within(data: bytes, limits: Limits) -> bytes:
    if len(data) > limits.upload_bytes:
        raise _too_large(limits)
    return data


def _too_large(limits: Limits) -> Refusal:
    return Refusal("too-large", megabytes=limits.upload_bytes / MEGABYTE)


def _json(status: int, body: bytes | str) -> Response:
    return Response(body, status, mimetype="application/json")
