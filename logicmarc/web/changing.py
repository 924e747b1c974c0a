"""Edits and fixes. The page gets the bytes that changed, and puts them into its own copy of the input."""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

import numpy as np

from logicmarc.errors import InputError
from logicmarc.features.fix.reworking import Reworking
from logicmarc.features.fix.typed import TypingError, as_text
from logicmarc.web.asked import misshapen
from logicmarc.web.jobs import Answer, Call, Setup
from logicmarc.web.limits import Refusal
from logicmarc.web.showing import preview


def text_of(job: Call, _: Setup) -> Answer:
    return {"text": as_text(job.asked.fields)}


def edit(job: Call, setup: Setup) -> Answer:
    asked = job.asked
    if not asked.fields:
        raise misshapen()
    return _step(job, setup, lambda work: work.with_text(asked.place, list(asked.fields), asked.text))


def fix(job: Call, setup: Setup) -> Answer:
    asked = job.asked
    return _step(
        job, setup, lambda work: work.with_fix(asked.place, list(asked.fields), asked.check, asked.position)
    )


def fix_all(job: Call, setup: Setup) -> Answer:
    return _step(job, setup, Reworking.with_safe_fixes)


def convert(job: Call, setup: Setup) -> Answer:
    return _step(job, setup, Reworking.converted)


def _step(job: Call, setup: Setup, change: Callable[[Reworking], bytes]) -> Answer:
    work = Reworking(job.records, *job.rules_and_run(setup), job.baseline(setup))
    try:
        new = change(work)
    except InputError as error:
        details = {"line": error.line} if isinstance(error, TypingError) else {}
        raise Refusal("not-done", details, cause=error.say(job.language)) from None
    old = job.records.data
    is_one = bool(job.asked.fields and work.changed)
    return {
        "splice": _splice(old.encode() if isinstance(old, str) else old, new),
        "changed": [[each.file, each.record, each.removed, each.added] for each in work.changed],
        "preview": preview(job.checking(setup), job.asked, work.changed[0].fields, setup.limits)
        if is_one
        else None,
        "fixes": work.summary.fixes.total(),
        "held_back": work.summary.held_back,
        "remarks": work.remarks,
    }


def _splice(old: bytes, new: bytes) -> tuple[int, int, str]:
    """How many bytes stay at the start and at the end, and what comes between them."""
    before, after = np.frombuffer(old, np.uint8), np.frombuffer(new, np.uint8)
    start = _common(before, after)
    end = _common(before[start:][::-1], after[start:][::-1])
    return start, end, b64encode(new[start : len(new) - end]).decode()


def _common(one: Any, other: Any) -> int:
    size = min(len(one), len(other))
    return int(np.append(one[:size] != other[:size], True).argmax())
