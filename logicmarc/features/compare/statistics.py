"""Agreement and rates. What is undefined is None."""

from math import sqrt

from logicmarc.features.compare.model import Rate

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
