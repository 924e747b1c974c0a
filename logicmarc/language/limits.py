"""The limits that docs/language.md states."""

RULE_FILE_BYTES = 8_000_000
NESTING = 100
CONDITIONS = 2_000
TERMS = 50_000
FACTS_IN_A_CLAUSE = 1_000_000
RANGE_VALUES = 1_000_000
TEXT_LENGTH = 100_000
ROUNDS = 2_000
DERIVATIONS = 5_000_000
# pyDatalog derives some hundred times fewer facts a second.
DERIVATIONS_ON_PYDATALOG = 100_000
INTEGERS = range(-(2**63), 2**63)
