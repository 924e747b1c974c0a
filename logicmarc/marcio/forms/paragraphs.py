"""Records that are set apart by blank lines, or by nothing but their leaders."""

import re

from logicmarc.marcio.forms.form import Outline

_PARAGRAPH = re.compile(rb"(?m)(?:^(?!(?:[ \t\f]|\xc2?\xa0|###)*+$).+\n?)++")


def paragraphs(data: bytes, leader: re.Pattern[bytes]) -> Outline:
    found = Outline()
    for paragraph in _PARAGRAPH.finditer(data):
        start, end = paragraph.span()
        for later in list(leader.finditer(data, start, end))[1:]:
            found.add(start, later.start())
            start = later.start()
        found.add(start, end)
    return found
