"""Finds the SparkSession to run on, or starts one that lasts until the process ends."""

import atexit
import os
import re
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING, Any

from logicmarc.errors import PLACED, LogicMarcError
from logicmarc.wording import Phrase

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

_LOOPBACK = "127.0.0.1"
_OLDEST_JAVA = 17
_OLDEST_SPARK = (4, 1)  # for functions over Arrow arrays
_INSTALL = Phrase('in a clone of LogicMARC, run pip install ".[spark]"')
_INSTALL_JAVA = Phrase("install it (on Debian, apt install openjdk-17-jre-headless) or set JAVA_HOME")


def session_for(wanted: Any, cores: int) -> "SparkSession":
    """`wanted` is a session, a master URL, or None for the running session or else a local one."""
    _require_packages()
    from pyspark import SparkContext
    from pyspark.sql import SparkSession

    if wanted is not None and not isinstance(wanted, str):
        if not hasattr(wanted, "_jsparkSession"):
            raise LogicMarcError(
                Phrase("`spark` takes a master URL or a SparkSession, and not one of Spark Connect")
            )
        if wanted.sparkContext._jsc is None:
            raise LogicMarcError(Phrase("this SparkSession has been stopped; give a running one"))
        session: SparkSession = wanted
        return session
    if running := SparkContext._active_spark_context:
        if wanted not in (None, running.master):
            raise LogicMarcError(
                Phrase("this process already runs Spark on {master}, and cannot also use {wanted}").fill(
                    master=running.master, wanted=wanted
                )
            )
        return SparkSession.getActiveSession() or SparkSession(running)
    submitted = "PYSPARK_GATEWAY_PORT" in os.environ
    session = start_session(wanted or (None if submitted else f"local[{cores}]"))
    atexit.register(_stop, session)
    return session


def is_local(master: str) -> bool:
    return bool(re.match(r"local|spark://(localhost|127\.0\.0\.1):\d+$", master))


def start_session(master: str | None, settings: Mapping[str, str] | None = None) -> "SparkSession":
    """Without a master, spark-submit has chosen it. What the JVM logs is shown only if it cannot start."""
    from pyspark import SparkConf, SparkContext
    from pyspark.java_gateway import launch_gateway
    from pyspark.sql import SparkSession

    chosen = {"spark.ui.showConsoleProgress": "false"}
    environment = {}
    if master:
        chosen |= {"spark.master": master, "spark.app.name": "logicmarc", "spark.ui.enabled": "false"}
    if master and is_local(master):
        chosen |= {"spark.driver.host": _LOOPBACK, "spark.driver.bindAddress": _LOOPBACK}
        environment["SPARK_LOCAL_IP"] = _LOOPBACK
    conf = SparkConf().setAll([*chosen.items(), *(settings or {}).items()])
    if SparkContext._gateway is None and "PYSPARK_GATEWAY_PORT" not in os.environ:
        require_java()
    with (
        tempfile.TemporaryFile("a+", errors="replace") as log,
        _variables(environment),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "PySpark .* pandas")  # which is not used here
        try:
            gateway = SparkContext._gateway or launch_gateway(conf, {"stdout": log, "stderr": log})
            return SparkSession(SparkContext(conf=conf, gateway=gateway))
        except Exception as error:  # PySpark passes on whatever the JVM or its sockets raise
            failed = (
                Phrase("Spark could not start on {master}") if master else Phrase("Spark could not start")
            )
            raise LogicMarcError(
                PLACED.fill(place=failed.fill(master=master), cause=_reason(log, error))
            ) from None


def require_java() -> None:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    if java is None:
        absent = (
            Phrase("there is none in JAVA_HOME ({home})").fill(home=home)
            if home
            else Phrase("none was found")
        )
        raise LogicMarcError(
            Phrase("Spark needs Java {oldest}, and {absent}: {install}").fill(
                oldest=_OLDEST_JAVA, absent=absent, install=_INSTALL_JAVA
            )
        )
    said = subprocess.run([java, "-version"], capture_output=True, text=True, errors="replace").stderr
    version = re.search(r'version "(?:1\.)?(\d+)', said)
    if version and int(version[1]) < _OLDEST_JAVA:
        raise LogicMarcError(
            Phrase("Spark needs Java {oldest}, and {java} is {version}: {install}").fill(
                oldest=_OLDEST_JAVA, java=java, version=version[1], install=_INSTALL_JAVA
            )
        )


def _require_packages() -> None:
    for module, name in (("pyspark", "PySpark"), ("sqlglot", "SQLGlot")):
        if find_spec(module) is None:
            raise LogicMarcError(
                Phrase("the spark engine needs {name} and Java {oldest}: {install}").fill(
                    name=name, oldest=_OLDEST_JAVA, install=_INSTALL
                )
            )
    from pyspark import __version__ as version

    if tuple(map(int, re.findall(r"\d+", version)[:2])) < _OLDEST_SPARK:
        oldest = ".".join(map(str, _OLDEST_SPARK))
        raise LogicMarcError(
            Phrase("the spark engine needs PySpark {oldest} or later, not {version}: {install}").fill(
                oldest=oldest, version=version, install=_INSTALL
            )
        )


@contextmanager
def _variables(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


def _reason(log: IO[str], error: Exception) -> str:
    log.seek(0)
    said = re.search(r"(?:Exception|Error|Reason): (.+)", f"{log.read()}\n{error}")
    return said[1] if said else str(error).partition("\n")[0]


def _stop(session: "SparkSession") -> None:
    with suppress(Exception):  # the JVM may have gone first
        session.stop()
