"""The process of a run or an analysis. It uses the public functions, and prints lines of JSON."""

import json
import os
import sys
import warnings
from dataclasses import asdict
from typing import Any

import levity
from levity._system.signals import catch_signals


def tell(**news: Any) -> None:
    """Once the studio has gone this raises, which stops a run with a checkpoint."""
    print(json.dumps(news), flush=True)


def work(task: str, case_file: str, folder: str) -> None:
    def on_step(step: levity.Step) -> None:
        tell(step=asdict(step))

    if task == "resume":
        levity.resume(folder, callback=on_step)
    elif task == "run":
        levity.optimize(levity.load_case(case_file), folder, on_step)
    else:
        levity.analyze(levity.load_case(case_file), folder)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    catch_signals()
    task, case_file, folder = sys.argv[1:]
    warnings.simplefilter("ignore", levity.LevityWarning)  # The summary has them.
    try:
        work(task, case_file, folder)
    except levity.LevityError as error:
        tell(error=str(error).removeprefix(f"{case_file}: "))
    except MemoryError:
        tell(error="Memory ran out. Use fewer cells.")
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(0)


if __name__ == "__main__":
    main()
