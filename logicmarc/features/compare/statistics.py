"""Agreement and rates. What is undefined is None."""

from math import sqrt

from logicmarc.features.compare.model import Estimate, Rate

_Z = 1.959963984540054  # the normal quantile of a two-sided 95% interval


def jaccard(both: int, only_a: int, only_b: int) -> float | None:
    either = both + only_a + only_b
    return both / either if either else None


def kappa(both: int, only_a: int, only_b: int, neither: int) -> float | None:
    """Cohen's kappa, in whole numbers up to the last division."""
    chance = (both + only_a) * (only_a + neither) + (both + only_b) * (only_b + neither)
    return 2 * (both * neither - only_a * only_b) / chance if chance else None


def wilson(flagged: int, records: int) -> Rate:
    centre = flagged + _Z**2 / 2
    half = _Z * sqrt(flagged * (records - flagged) / records + _Z**2 / 4)
    low = (centre - half) / (records + _Z**2) if flagged else 0.0
    high = (centre + half) / (records + _Z**2) if flagged < records else 1.0
    return Rate(flagged, flagged / records, low, high)


def rate(flagged: int, records: int) -> Rate | None:
    return wilson(flagged, records) if records else None


def share(part: int, whole: int) -> Estimate | None:
    found = rate(part, whole)
    return Estimate(found.rate, found.low, found.high) if found else None


def f1(hits: int, false: int, missed: int) -> Estimate | None:
    """F1 is 2J / (1 + J) of the Jaccard index, which is a plain share, and so has Wilson's interval."""
    found = share(hits, hits + false + missed)
    return found and Estimate(*(2 * j / (1 + j) for j in (found.value, found.low, found.high)))
