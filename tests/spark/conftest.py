import pytest

from logicmarc import LogicMarcError
from logicmarc.engines.spark.session import require_java, start_session
from tests.support import ROOT


@pytest.fixture(scope="session")
def spark_installed():
    for module in ("pyspark", "sqlglot"):
        pytest.importorskip(module, reason="the extra `spark` is not installed")
    try:
        require_java()
    except LogicMarcError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="package")
def cluster(spark_installed):
    """Two executors, each a process of its own."""
    settings = {
        "spark.executorEnv.PYTHONPATH": str(ROOT),
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
        # Short runs spend less on compiling.
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC",
    }
    session = start_session("local-cluster[2,1,1024]", settings)
    yield session
    session.stop()


@pytest.fixture
def on_spark(cluster):
    return {"engine": "spark", "spark": cluster}


def pytest_collection_modifyitems(items):
    """Starting Spark counts towards a test's time, and is slow on a busy machine."""
    for item in items:
        if "spark_installed" in item.fixturenames:
            item.add_marker(pytest.mark.timeout(900))
