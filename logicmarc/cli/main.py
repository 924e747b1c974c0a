"""The `logicmarc` command. It is ready to be stopped before it loads any library."""

import gc

from logicmarc.cli.stopping import stoppable


def main() -> None:
    with stoppable():
        from logicmarc.cli.application import run

        try:
            run()
        finally:
            gc.freeze()  # spares the exit a last search for cycles
