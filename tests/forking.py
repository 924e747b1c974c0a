"""Runs the command in a fork of a process that has done its imports, which is several times quicker than a start."""

import gc
import json
import os
import pkgutil
import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from importlib import import_module
from threading import Lock

_LIBRARIES = ("duckdb", "lxml.etree", "pyarrow.compute", "pyarrow.parquet", "rich.console")
_NOT_LOADED = re.compile(r"__main__|spark|web|pydatalog|prove\.(solver|audit|relating)")
_busy = Lock()


@cache
def _server(python_path):
    ours, theirs = socket.socketpair()
    command = [sys.executable, "-m", __name__, str(theirs.fileno())]
    env = os.environ | {"LC_ALL": "C.UTF-8", "PYTHONPATH": python_path}
    with theirs:
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        return ours, subprocess.Popen(command, pass_fds=[theirs.fileno()], env=env, **quiet)


def run(arguments, stdin, cwd, env):
    """As `subprocess.run` with text. None where it cannot be done now."""
    if sys.platform != "linux" or not _busy.acquire(blocking=False):
        return None
    try:
        channel, _ = _server(env["PYTHONPATH"])
        pipes = [os.pipe() for _ in range(3)]
        theirs = [pipes[0][0], pipes[1][1], pipes[2][1]]
        socket.send_fds(channel, [json.dumps([arguments, os.path.abspath(cwd), env]).encode()], theirs)
        for descriptor in theirs:
            os.close(descriptor)
        with ThreadPoolExecutor(3) as pool:
            pool.submit(_write, pipes[0][1], stdin)
            texts = list(pool.map(_read, [pipes[1][0], pipes[2][0]]))
        return subprocess.CompletedProcess(arguments, int(channel.recv(16)), *texts)
    except BaseException:
        _server.cache_clear()  # its answer may still come
        raise
    finally:
        _busy.release()


def _write(descriptor, text):
    with suppress(BrokenPipeError), open(descriptor, "w", encoding="utf-8") as pipe:
        pipe.write(text)


def _read(descriptor):
    with open(descriptor, encoding="utf-8") as pipe:
        return pipe.read()


def _load(name):
    for module in pkgutil.iter_modules(getattr(import_module(name), "__path__", ()), f"{name}."):
        if not _NOT_LOADED.search(module.name):
            _load(module.name)


def _serve(channel):
    """Returns only in a fork, which is then set up as the command."""
    import_module("logicmarc.cli.application").tune_process()
    for name in _LIBRARIES:
        import_module(name)
    _load("logicmarc")
    gc.freeze()
    while True:
        request, descriptors, _, _ = socket.recv_fds(channel, 1 << 20, 3)
        if not request:
            sys.exit()
        child = os.fork()
        for number, descriptor in enumerate(descriptors):
            if not child:
                os.dup2(descriptor, number)
            os.close(descriptor)
        if not child:
            break
        channel.send(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    channel.close()
    sys.argv[1:], cwd, env = json.loads(request)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    # The old ones know that their files can seek.
    sys.stdin, sys.stdout, sys.stderr = (
        os.fdopen(number, mode, encoding="utf-8", closefd=False) for number, mode in enumerate("rww")
    )


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    import_module("logicmarc.cli.main").main()
