"""Kills a run at random moments, resumes it each time, and compares it with an unbroken run.

python bench/kills.py CASE [KEY=VALUE ...] [--kills 20]
"""

import argparse
import random
import shutil
import subprocess
import sys
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import levity

RESULTS = Path(__file__).parent / "results" / "kills"
LEVITY = [sys.executable, "-m", "levity"]


def saved_step(folder: Path) -> int:
    return max((int(file.stem[5:]) for file in folder.glob("series/step-*.h5")), default=0)


def activity(process: subprocess.Popen[bytes], folder: Path) -> str:
    if Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text():
        return "in Mmg"
    return "in a write" if (folder / ".levity-partial").exists() else "in a step"


def kill_after(
    process: subprocess.Popen[bytes], folder: Path, step: int, aim: str, delay: float
) -> str:
    """Waits for that step and the delay, then for up to two seconds for the activity aimed at."""
    while process.poll() is None and saved_step(folder) < step:
        time.sleep(0.002)
    time.sleep(delay)
    deadline, doing = time.monotonic() + 2, "too late"
    while process.poll() is None and (doing := activity(process, folder)) != aim:
        if time.monotonic() > deadline:
            break
    process.kill()
    process.wait()
    return doing


def main(case: str, changes: list[str], kills: int) -> None:
    unbroken, broken, rng = RESULTS / "unbroken", RESULTS / "broken", random.Random(0)
    shutil.rmtree(RESULTS, ignore_errors=True)
    start = ["run", case, *(f"--set={change}" for change in [*changes, "output.verify=false"])]
    subprocess.run([*LEVITY, *start, "--quiet", "--out", unbroken], check=True)
    reference = levity.resume(unbroken)
    adapting = [step.step - 1 for step in reference.history if step.adapted][: kills // 4]
    moments = [(step, "in Mmg") for step in adapting]
    steps = rng.sample(range(1, len(reference.history) - 10), kills - len(moments))
    moments += [(step, rng.choice(["in a step", "in a write"])) for step in steps]

    command, landed = [*start, "--out", str(broken)], Counter[str]()
    for step, aim in sorted(moments):
        every = 1 if aim == "in Mmg" else rng.choice([1, 2, 3])
        options = [
            "--quiet",
            f"--threads={rng.choice([1, 2])}",
            f"--set=output.checkpoint_every={every}",
        ]
        process = subprocess.Popen([*LEVITY, *command, *options])
        delay = rng.uniform(0, 0.5) * reference.history[step].seconds
        landed[kill_after(process, broken, step, aim, delay)] += 1
        command = ["resume", str(broken)]
    result = levity.resume(broken, {"output.checkpoint_every": 7})
    histories = [[replace(step, seconds=0) for step in run.history] for run in (result, reference)]
    same = np.array_equal(result.phi, reference.phi) and histories[0] == histories[1]
    print(f"{case}: killed {dict(landed)}; {'the same bits' if same else 'DIFFERENT'}")
    sys.exit(not same)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("changes", nargs="*")
    parser.add_argument("--kills", type=int, default=20)
    main(**vars(parser.parse_args()))
