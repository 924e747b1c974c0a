import gc
import math
import os
import re
import sys

import pytest
from hypothesis import HealthCheck, settings

from logicmarc.runtime.tuning import tune_process
from tests.support import ROOT

_EXTRA_FIXTURES = {"spark_installed", "browser"}
# The only reasons to skip that no installation can remove.
_LASTING_REASONS = (" not in ../shared/", "too many facts for pyDatalog")


def pytest_addoption(parser):
    parser.addoption(
        "--everything",
        action="store_true",
        help="run the slow tests too, and fail where a package is missing",
    )


def pytest_configure(config):
    tune_process()
    settings.register_profile(
        "seeded",
        max_examples=100 if config.getoption("--everything") else 12,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


def _listed_as_slow():
    lines = (ROOT / "tests" / "slow.txt").read_text("utf-8").splitlines()
    return re.compile("|".join(re.escape(line).replace(r"\*", ".*") for line in lines))


def _of_later_seeds(items):
    """A test of random cases tries a fifth of its seeds in the core suite, and all that LOGICMARC_SEEDS names."""
    seeded = {}
    for item in () if "LOGICMARC_SEEDS" in os.environ else items:
        if "seed" in item.fixturenames and hasattr(item, "callspec"):
            seeded.setdefault(item.nodeid.partition("[")[0], {}).setdefault(
                item.callspec.params.get("seed"), []
            ).append(item)
    later = (list(by_seed.values())[math.ceil(len(by_seed) / 5) :] for by_seed in seeded.values())
    return {item for groups in later for group in groups for item in group}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    listed, later_seeds = _listed_as_slow(), _of_later_seeds(items)
    for item in items:
        if _EXTRA_FIXTURES.intersection(item.fixturenames):
            item.add_marker("extra")
        if "real_records" in item.fixturenames or item in later_seeds or listed.fullmatch(item.nodeid):
            item.add_marker("slow")
    gc.freeze()  # or each search for cycles would go through all the tests


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Skipped from here, all the tests with one reason take one line of the summary."""
    config = item.config
    if config.getoption("--everything"):
        return
    if item.get_closest_marker("slow"):
        pytest.skip("slow; they run with --everything")
    if item.get_closest_marker("extra") and config.args_source is not config.ArgsSource.ARGS:
        pytest.skip("they need the extra `test-all`, and run with --everything or when their file is named")


def _refuse_skip(report, config):
    is_skip = report.skipped and not hasattr(report, "wasxfail")
    if is_skip and config.getoption("--everything"):
        reason = report.longrepr[2]
        if not any(lasting in reason for lasting in _LASTING_REASONS):
            report.outcome, report.longrepr = "failed", f"{reason}; install it in .ci/run"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


@pytest.fixture(scope="session")
def real_records():
    """The folder of real records, which is not part of the project."""
    folder = ROOT.parent / "shared" / "records"
    if not folder.is_dir():
        pytest.skip("the real records are not in ../shared/records")
    return folder


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Parallel workers share it, so that a set is compiled once in a run, and so is each module."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(folder))
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(folder / "bytecode"))
        yield
