"""The command line. It parses, calls and prints; heavy modules are imported only by the command that needs them."""

import gc
import os
import sys


def main() -> None:
    from vario.base.errors import InputError

    # Both shorten the start: imports make many objects and no garbage, and the core does its own threading.
    gc.set_threshold(100_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's encoding lacks is no reason to fail.
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    try:
        from vario.cli.app import app

        app(prog_name="vario")
    except InputError as error:
        _fail(str(error))
    except MemoryError:
        _fail("there is not enough memory; use fewer samples (`data.subsample`), lags or cells")
    except KeyboardInterrupt:
        sys.exit(130)


def _fail(message: str) -> None:
    from vario.base.text import printable

    print("error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    sys.exit(2)
