import random

import pytest

from logicmarc import Content, RuleText, compare
from logicmarc.features.compare.statistics import jaccard, kappa, wilson

pytestmark = pytest.mark.extra


@pytest.fixture
def metrics():
    return pytest.importorskip("sklearn.metrics", reason="scikit-learn is not installed")


@pytest.fixture
def stats():
    return pytest.importorskip("scipy.stats", reason="SciPy is not installed")


@pytest.mark.parametrize("seed", range(30))
def test_agreement_is_that_of_scikit_learn(seed, metrics):
    choose = random.Random(seed).choice
    both, only_a, only_b, neither = (
        choose([0, 1, 9, 400]),
        choose([1, 3, 70]),
        choose([0, 2, 55]),
        choose([0, 800]),
    )
    a = [1] * (both + only_a) + [0] * (only_b + neither)
    b = [1] * both + [0] * only_a + [1] * only_b + [0] * neither
    assert jaccard(both, only_a, only_b) == pytest.approx(metrics.jaccard_score(a, b))
    assert kappa(both, only_a, only_b, neither) == pytest.approx(metrics.cohen_kappa_score(a, b))


@pytest.mark.parametrize(("flagged", "records"), [(0, 1), (1, 1), (0, 40), (40, 40), (3, 7), (12, 5_000_000)])
def test_intervals_are_those_of_scipy(flagged, records, stats):
    interval = stats.binomtest(flagged, records).proportion_ci(method="wilson")
    rate = wilson(flagged, records)
    assert (rate.low, rate.high) == pytest.approx((interval.low, interval.high), rel=1e-9)


def test_what_is_undefined_is_none():
    assert (jaccard(0, 0, 0), kappa(0, 0, 0, 5), kappa(5, 0, 0, 0), jaccard(5, 0, 0)) == (None, None, None, 1)


def test_a_whole_comparison_agrees_with_both(metrics, stats):
    rng = random.Random(1)
    rows = [(rng.random() < 0.3, rng.random() < 0.6, rng.choice("xyz")) for _ in range(200)]
    text = "\n".join(f"040 ## $a{by}\n" + "500 ## $aA\n" * 2 * a + "501 ## $aB\n" * b for a, b, by in rows)
    sets = [RuleText(f'note "n{tag}" at F :- F = _.{tag}.', tag) for tag in ("500", "501")]
    result = compare(sets, Content("r", text), by=["040$a"], batch_size=64)
    a, b, _ = zip(*rows, strict=True)
    (pair,) = result.pairs
    assert [pair.neither, pair.only_b, pair.only_a, pair.both] == metrics.confusion_matrix(
        a, b
    ).ravel().tolist()
    assert pair.kappa == pytest.approx(metrics.cohen_kappa_score(a, b))
    assert pair.jaccard == pytest.approx(metrics.jaccard_score(a, b))
    assert len(result.by[0].groups) == 3
    for group in result.by[0].groups:
        own = [row[0] for row in rows if row[2] == group.value]
        interval = stats.binomtest(sum(own), len(own)).proportion_ci(method="wilson")
        assert (group.sets["500"].low, group.sets["500"].high) == pytest.approx((interval.low, interval.high))
