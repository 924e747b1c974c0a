"""Reads the Library of Congress's list of the fields and codes of MARC 21 (ecbdlist.html)."""

import html
import re
from collections import defaultdict
from types import SimpleNamespace

TABLES = ("tags", "indicators", "subfields", "codes", "values")
MATERIALS = {"all materials": "all"}


def read_field_list(path):
    """Each table maps a tag, indicator, subfield or code to a set of R, NR, current and obsolete."""
    found = SimpleNamespace(**{name: defaultdict(set) for name in TABLES})
    text = html.unescape(re.sub(r"<[^>]+>", "", path.read_text(encoding="utf-8", errors="replace")))
    tag = material = place = subfield = None
    withdrawn = False
    for line in text.splitlines():
        key, _, rest = line.strip().replace("|- ", "| - ").partition(" - ")
        # One mark has lost its word.
        obsolete = bool(re.search(r"\[(OBSOLETE|(US-)?LOCAL| +)\]", rest))
        standing = {"obsolete"} if obsolete else {"current", *re.findall(r"\((N?R)\)", rest)[-1:]}
        if key == "LEADER":
            tag, material = "LDR", "all"
        elif key == "DIRECTORY":
            tag = material = None
        elif heading := re.fullmatch(r"(00[678])--(.+)", key):
            tag, material = heading[1], MATERIALS.get(heading[2].lower(), heading[2].lower())
        elif re.fullmatch(r"\d{3}", key) and rest[:4].upper() == rest[:4] and not line.startswith(" "):
            tag, material, place, subfield = key, None, None, None
            found.tags[tag] |= standing
        elif not tag or not rest:
            continue
        elif material and (span := re.fullmatch(r"(\d\d)(?:-(\d\d))?", key)):
            place, withdrawn = (int(span[1]), int(span[2] or span[1])), obsolete
            if rest.startswith("Undefined") and not obsolete and tag != "LDR":
                found.codes[tag, material, place, "#"].add("current")
        elif material:
            for code in expanded(key):
                found.codes[tag, material, place, code].add(
                    "obsolete" if withdrawn or obsolete else "current"
                )
        elif key in ("First", "Second"):
            place, withdrawn = ("First", "Second").index(key) + 1, obsolete
        elif key.startswith("$"):
            place, subfield = None, key[1:]
            found.subfields[tag, subfield] |= standing
        elif place:
            for value in expanded(key):
                found.indicators[tag, place, value].add("obsolete" if withdrawn or obsolete else "current")
        else:
            found.values[tag, subfield, key].add("obsolete" if obsolete else "current")
    return found


def expanded(key):
    return list("0123456789") if key == "0-9" else [key]
