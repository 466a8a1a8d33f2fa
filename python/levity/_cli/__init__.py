"""The command line."""

import os
import sys

from levity._cli.terminal import complain
from levity._system.errors import InputError, LevityError
from levity._system.signals import catch_signals, status_for


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin against ours.
    catch_signals()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        from levity._cli.commands import app

        app(prog_name="levity")
    except KeyboardInterrupt as stop:
        sys.exit(status_for(stop))
    except (LevityError, MemoryError) as error:
        text = "out of memory; use fewer cells" if isinstance(error, MemoryError) else error
        complain("error", str(text))
        sys.exit(2 if isinstance(error, InputError) else 1)
