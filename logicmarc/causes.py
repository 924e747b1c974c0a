"""What the libraries say of bad input, in their own English, so that it can be translated.

A message that is not here, or that a later version words anew, is passed on as it is.
"""

import re
from functools import lru_cache

from logicmarc.wording import Phrase, recognised

_KNOWN = (
    # sockets
    Phrase("Name or service not known"),
    Phrase("Temporary failure in name resolution"),
    Phrase("getaddrinfo failed"),
    # gzip, bz2, lzma, zlib, zipfile and tarfile
    Phrase("Compressed file ended before the end-of-stream marker was reached"),
    Phrase("CRC check failed {sums}"),
    Phrase("Bad CRC-32 for file {name}"),
    Phrase("Not a gzipped file ({start})"),
    Phrase("File is not a zip file"),
    Phrase("File {name} is encrypted, password required for extraction"),
    Phrase("That compression method is not supported"),
    Phrase("Error {code} while decompressing data: {detail}"),
    Phrase("Invalid data stream"),
    Phrase("Corrupt input data"),
    Phrase("unexpected end of data"),
    # json
    Phrase("Expecting value"),
    Phrase("Expecting {mark} delimiter"),
    Phrase("Expecting property name enclosed in double quotes"),
    Phrase("Unterminated string"),
    Phrase("Invalid control character"),
    Phrase("Invalid \\escape"),
    Phrase("Extra data"),
    Phrase("a number is too long"),
    # csv
    Phrase("{delimiter} expected after {quote}"),
    Phrase("field larger than field limit ({limit})"),
    # tomllib
    Phrase("Invalid value"),
    Phrase("Invalid statement"),
    Phrase("Invalid hex value"),
    Phrase("Cannot overwrite a value"),
    Phrase("Cannot declare {section} twice"),
    Phrase("Expected {mark} after a key in a key/value pair"),
    Phrase("Expected {mark} at the end of a table declaration"),
    Phrase("Expected newline or end of document after a statement"),
    Phrase("Illegal character {character}"),
    Phrase("Unescaped {character} in a string"),
    Phrase("Unclosed array"),
    # libxml2
    Phrase("Opening and ending tag mismatch: {opened} and {closed}"),
    Phrase("Premature end of data in tag {tag}"),
    Phrase("Couldn't find end of Start Tag {tag}"),
    Phrase("xmlParseEntityRef: no name"),
    Phrase("EntityRef: expecting ';'"),
    Phrase("Entity {name} not defined"),
    Phrase("StartTag: invalid element name"),
    Phrase("PCDATA invalid Char value {code}"),
    Phrase("xmlParseCharRef: invalid xmlChar value {code}"),
    Phrase("Attribute {name} redefined"),
    Phrase("attributes construct error"),
    Phrase("AttValue: {marks} expected"),
    # RE2
    Phrase("missing {bracket}: {pattern}"),
    Phrase("unexpected ): {pattern}"),
    Phrase("invalid escape sequence: {part}"),
    Phrase("invalid character class range: {part}"),
    Phrase("invalid perl operator: {part}"),
    Phrase("invalid repetition size: {part}"),
    Phrase("bad repetition operator: {part}"),
    Phrase("no argument for repetition operator: {part}"),
    Phrase("trailing \\"),
    Phrase("pattern too large - compile failed"),
)
_PLACED = (Phrase("{cause} (at line {line}, column {column})"), Phrase("{cause} (at end of document)"))


@lru_cache(256)
def translated(message: str) -> Phrase:
    message = re.sub("( starting)? at$", "", message)  # json would go on with a position
    placed = recognised(message, _PLACED)
    if cause := dict(placed.values).get("cause"):
        return placed.fill(cause=translated(cause))
    return recognised(message, _KNOWN)
