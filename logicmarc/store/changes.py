"""Decides which stored records a load replaces or deletes, and takes them out.

A record can be found under several *keys*: its OAI-PMH identifier, and its 003 with its 001. Each incoming record or
deletion seeks some keys among the records before it. All of it runs after the incoming records have been inserted.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from logicmarc.facts.batch import POSITION_BITS, POSITION_MASK
from logicmarc.store.format import number_of

# A mark is a record that says that it is deleted. A header has no record, and `r` is the one that follows it.
INCOMING = """
CREATE TEMP TABLE marks (r BIGINT);
CREATE TEMP TABLE headers (oai_id TEXT, r BIGINT);
"""
_PREPARE = """
-- Keys are 128-bit digests, since millions of texts would not fit in memory. A key with a part missing is null.
CREATE TEMP MACRO key_of(kind, agency, id) AS md5_number(kind || coalesce(agency, '') || chr(31) || nullif(id, ''));
CREATE TEMP MACRO by_identifier(oai_id) AS key_of('i', '', oai_id);
CREATE TEMP MACRO by_number(agency, id) AS key_of('n', agency, id);
CREATE TEMP MACRO from_dump(agency, id) AS key_of('d', agency, id);
CREATE TEMP MACRO by_001(id) AS key_of('1', '', id);
-- Damage is 0 in a whole record, 1 in one that was recovered, and 2 where a part is lost.
CREATE TEMP VIEW graded AS
SELECT stored_records.*, coalesce(damage, 0) AS damage, r IN (FROM marks) AS is_mark
FROM stored_records LEFT JOIN (
    SELECT r, max(CASE severity WHEN 'error' THEN 2 WHEN 'warning' THEN 1 END) AS damage
    FROM stored_problems WHERE recovered GROUP BY r
) USING (r);
"""
# Duplicates of a number within one load are all kept. Without a 003, a 001 does not overrule two different identifiers.
# Nor does it among the records of one repository, which lie from `own` on, as a harvest is many loads.
# A record that has lost a part may have lost its 003, so its 001 alone can hold it back, though not let it replace.
_SOUGHT = """
CREATE TEMP TABLE sought AS
FROM (
    SELECT r AS change, key: by_identifier(oai_id), before: r, deletes: is_mark, damage, acts: true
    FROM graded WHERE r >= $first
    UNION ALL
    SELECT r, if((coalesce(agency, '') = '' OR $own >= 0) AND oai_id IS NOT NULL,
            from_dump(agency, id), by_number(agency, id)),
        if(is_mark, r, $first), is_mark, damage, true
    FROM graded WHERE r >= $first AND (is_mark OR $first > 0)
    UNION ALL
    SELECT r, by_number(agency, id), $own, is_mark, damage, true
    FROM graded WHERE r >= $first AND $own > 0 AND agency != ''
    UNION ALL
    SELECT r, by_001(id), $first, false, damage, false FROM graded WHERE r >= $first AND damage = 2 AND agency IS NULL
    UNION ALL
    SELECT -1 - rowid, by_identifier(oai_id), r, true, 0, true FROM headers
) WHERE key IS NOT NULL
"""
# A record from a dump that replaces a harvested one is still the record that the repository will name.
_INHERIT_IDENTIFIERS = """
UPDATE stored_records AS new SET oai_id = old.oai_id
FROM stored_records AS old, (
    SELECT key: by_number(agency, id), r: min(r) FROM stored_records WHERE r < $first AND oai_id IS NOT NULL
    GROUP BY key HAVING min(hash(oai_id)) = max(hash(oai_id))
) AS one
WHERE new.r >= $first AND new.oai_id IS NULL AND by_number(new.agency, new.id) = one.key AND old.r = one.r
"""
# Records from a dump that a header would name if its identifier ended in their 001: oai:host:SKC01-123 is 123.
# That is `shown` where harvested records of the same agency have identifiers of the same prefix and their 001,
# and no record under that prefix has another ending.
_ENDINGS = """
CREATE TEMP TABLE endings AS
WITH unnamed AS (SELECT -1 - rowid AS change, * FROM headers ANTI JOIN stored_records USING (oai_id)),
harvested AS (SELECT oai_id, id, agency FROM stored_records WHERE oai_id IS NOT NULL AND id != ''),
prefixes AS (
    SELECT DISTINCT prefix: left(oai_id, length(oai_id) - length(id)), agency: coalesce(agency, '')
    FROM harvested WHERE ends_with(oai_id, id) AND NOT regexp_matches(prefix, '[0-9]$')
),
cut AS (
    SELECT change, r AS before, prefix: left(oai_id, n), id: substr(oai_id, n + 1),
        is_usual: regexp_matches(prefix, '(^|[:/])([A-Z]{3}[0-9]{2}-)?$') AND NOT regexp_matches(id, '[:/]')
    FROM unnamed, unnest(range(least(length(oai_id), 500))) AS cuts(n)
),
candidates AS (
    SELECT change, before, prefix, id, is_usual, agency: coalesce(agency, '')
    FROM cut JOIN stored_records USING (id) WHERE oai_id IS NULL AND r < before GROUP BY ALL
),
disproved AS (
    SELECT DISTINCT prefix FROM (SELECT DISTINCT prefix FROM prefixes SEMI JOIN candidates USING (prefix)), harvested
    WHERE starts_with(oai_id, prefix) AND NOT ends_with(oai_id, id)
)
SELECT *, shown: (prefix, agency) IN (FROM prefixes ANTI JOIN disproved USING (prefix)) FROM candidates
"""
_SOUGHT_BY_ENDING = """
INSERT INTO sought
SELECT change, from_dump(agency, id), before, true, 0, true FROM endings WHERE shown OR ($asked AND is_usual)
QUALIFY count(*) OVER (PARTITION BY change) = 1
"""
# One join or grouping to a statement, which lets each spill to disk.
_MATCH = """
SET VARIABLE by_001 = (SELECT count(*) > 0 FROM sought WHERE NOT acts);
CREATE TEMP TABLE keys AS
SELECT r, damage, key: unnest([
    by_identifier(oai_id), by_number(agency, id), if(oai_id IS NULL, from_dump(agency, id), NULL),
    if(getvariable('by_001'), by_001(id), NULL)
]) FROM graded WHERE NOT is_mark;
CREATE TEMP TABLE reach AS SELECT key, before: max(before) FROM sought GROUP BY key;
CREATE TEMP TABLE offered AS SELECT r, damage, key FROM keys JOIN reach USING (key) WHERE r < before;
DROP TABLE keys;

CREATE TEMP TABLE held_back AS
WITH deleted AS (
    SELECT r, since: min(before) FROM offered JOIN sought USING (key)
    WHERE deletes AND sought.damage = 0 AND r < before GROUP BY r
)
SELECT DISTINCT change AS r FROM (FROM sought WHERE damage > 0) AS new
    JOIN offered AS old USING (key) LEFT JOIN deleted USING (r)
WHERE old.r < before AND old.damage < new.damage AND (since IS NULL OR since > change);

DELETE FROM sought WHERE NOT acts OR change IN (FROM held_back);
DELETE FROM offered WHERE r IN (FROM held_back);

CREATE OR REPLACE TEMP TABLE reach AS SELECT key, deletes, before: max(before) FROM sought GROUP BY ALL;
CREATE TEMP TABLE hits AS SELECT r, deletes FROM offered JOIN reach USING (key) WHERE r < before;
CREATE TEMP TABLE hit AS SELECT r, deleted: bool_and(deletes) FROM hits GROUP BY r;
"""
_UNKNOWN = """
WITH known AS (
    SELECT change FROM sought SEMI JOIN offered ON sought.key = offered.key AND r < before WHERE deletes
    UNION ALL FROM held_back
)
SELECT * EXCLUDE (r, change) FROM (
    SELECT r, change: r, id, agency, oai_id, file, ordinal, title: NULL FROM stored_records SEMI JOIN marks USING (r)
    UNION ALL SELECT r, -1 - rowid, NULL, NULL, oai_id, NULL, NULL, NULL FROM headers
) ANTI JOIN known USING (change) ORDER BY r, change >= 0, abs(change)
"""
_NAMED = f"""
SELECT id, agency, oai_id, file, ordinal, title FROM stored_records LEFT JOIN (
    SELECT r: f >> {POSITION_BITS}, title: arg_min(text, (f, n)) FROM stored_subfields
    WHERE tag = '245' AND code = 'a' AND f >> {POSITION_BITS} IN ({{0}}) GROUP BY ALL
) USING (r) WHERE r IN ({{0}}) ORDER BY r
"""
_UNUSED_ENDINGS = """
SELECT count(DISTINCT change) FROM endings
WHERE is_usual AND change NOT IN (SELECT change FROM endings WHERE shown)
"""
_REMOVE = f"""
DELETE FROM stored_records WHERE r IN (FROM gone);
DELETE FROM packed_fields WHERE f >> {POSITION_BITS} IN (FROM gone);
DELETE FROM packed_subfields WHERE f >> {POSITION_BITS} IN (FROM gone);
DELETE FROM stored_problems WHERE recovered AND r IN (FROM gone);
"""
# An identifier that comes twice, or with a deletion, is left to the usual way.
_TWINS = """
CREATE TEMP TABLE twins AS SELECT new.r AS new, old.r AS old
FROM (SELECT oai_id, r: min(r) FROM stored_records WHERE r >= $first GROUP BY oai_id HAVING count(*) = 1) AS new
    JOIN stored_records AS old USING (oai_id) ANTI JOIN headers USING (oai_id)
WHERE old.r < $first AND new.r NOT IN (FROM marks)
"""
_UNCHANGED = f"""
CREATE TEMP TABLE compared AS SELECT new AS r FROM twins UNION SELECT old FROM twins;
CREATE TEMP TABLE digests AS SELECT r, digest: bit_xor(md5_number(part)) FROM (
    SELECT r: f >> {POSITION_BITS}, part: concat_ws(chr(31), f & {POSITION_MASK}, tag, ind1, ind2, text)
    FROM stored_fields WHERE f >> {POSITION_BITS} IN (FROM compared)
    UNION ALL SELECT f >> {POSITION_BITS}, concat_ws(chr(30), f & {POSITION_MASK}, n, code, text)
    FROM stored_subfields WHERE f >> {POSITION_BITS} IN (FROM compared)
    UNION ALL SELECT DISTINCT r, concat_ws(chr(29), check_id, severity)
    FROM stored_problems WHERE recovered AND r IN (FROM compared)
) GROUP BY r;
CREATE TEMP TABLE gone AS SELECT DISTINCT new AS r
FROM twins JOIN digests AS one ON one.r = new JOIN digests AS other ON other.r = old WHERE one.digest = other.digest;
"""


class Named(NamedTuple):
    """What is known of a record. A deleted OAI-PMH header has only its identifier."""

    id: str | None
    agency: str | None
    oai_id: str | None
    file: str | None
    ordinal: int | None
    title: str | None


@dataclass
class Changes:
    replaced: int = 0
    deleted: list[Named] = field(default_factory=list)
    held_back: list[Named] = field(
        default_factory=list
    )  # incoming records, more damaged than the stored ones
    unknown: list[Named] = field(default_factory=list)  # deletions that named no record
    unused_endings: int = 0  # of those, the ones whose identifier ends in a stored 001


def drop_unchanged(connection: DuckDBPyConnection, first: int) -> int:
    """Takes out the incoming records that the store has just so, under their identifier. Gives their number."""
    connection.execute(_TWINS, {"first": first})
    if not number_of(connection, "SELECT count(*) FROM twins"):
        return 0
    connection.execute(_UNCHANGED)
    count = number_of(connection, "SELECT count(*) FROM gone")
    connection.execute(f"{_REMOVE if count else ''} DROP TABLE gone")
    return count


def apply_changes(
    connection: DuckDBPyConnection, first: int, oai_ends_in_001: bool, own: int = -1
) -> Changes:
    """The records from `first` on are the incoming ones. A harvest gives the `r` at which its repository began."""

    def named(select: str) -> list[Named]:
        return list(map(Named._make, connection.execute(select).fetchall()))

    number = partial(number_of, connection)
    changes = Changes()
    connection.execute(_PREPARE)
    connection.execute(_SOUGHT, {"first": first, "own": own})
    if not number(
        "SELECT (SELECT count(*) FROM sought) + (SELECT count(*) FROM marks) + count(*) FROM headers"
    ):
        return changes
    if number(f"SELECT count(*) FROM stored_records WHERE r >= {first} AND oai_id IS NULL"):
        connection.execute(_INHERIT_IDENTIFIERS, {"first": first})
    if number("SELECT count(*) FROM headers"):
        connection.execute(_ENDINGS)
        connection.execute(_SOUGHT_BY_ENDING, {"asked": oai_ends_in_001})
        if not oai_ends_in_001:
            changes.unused_endings = number(_UNUSED_ENDINGS)
    connection.execute(_MATCH)
    changes.replaced = number("SELECT count(*) FROM hit WHERE NOT deleted")
    changes.deleted = named(_NAMED.format("SELECT r FROM hit WHERE deleted"))
    changes.held_back = named(_NAMED.format("FROM held_back"))
    changes.unknown = named(_UNKNOWN)
    connection.execute("CREATE TEMP TABLE gone AS SELECT r FROM hit UNION FROM held_back UNION FROM marks")
    if number("SELECT count(*) FROM gone"):
        connection.execute(_REMOVE)
    return changes
