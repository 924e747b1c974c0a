from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_records():
    """The folder of real records, which is not part of the project."""
    folder = ROOT.parent / "shared" / "records"
    if not folder.is_dir():
        pytest.skip("the real records are not in ../shared/records")
    return folder
