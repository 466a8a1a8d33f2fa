"""The time to the studio's first view, and what watching costs a run. Run nothing else meanwhile.

It needs Chromium, and `pip install playwright`.
"""

import json
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from measure import BENCH, print_table

LEVITY = [sys.executable, "-m", "levity"]
ARM = BENCH.parent / "docs" / "arm.step"
TURNS = 3
CASE = """units = "mm-N-t-s"
domain = { file = "arm.step" }
material = { young = 70000, poisson = 0.33 }
supports = [{ region = { face = [7, 8] } }]
loads = [{ region = { face = 9 }, bearing = [0, 0, -2000] }]
optimize = { volume_fraction = 0.4, sketch = false }
adapt = { cells = 60000 }
"""


@contextmanager
def studio(page: Page, folder: Path, file: str) -> Iterator[None]:
    """Until the part is on the screen."""
    command = [*LEVITY, "studio", file, "--no-browser"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            page.goto(next(line.strip() for line in process.stdout if "http://" in line))
            page.locator("[data-drawn]").wait_for()
            yield
        finally:
            page.goto("about:blank")
            process.send_signal(signal.SIGINT)


def first_view(page: Page, folder: Path) -> tuple[float, float]:
    began = time.perf_counter()
    for words in (["--help"], ["inspect", "arm.step"]):
        subprocess.run([*LEVITY, *words], cwd=folder, check=True, stdout=subprocess.DEVNULL)
    middle = time.perf_counter()
    with studio(page, folder, "arm.step"):
        return time.perf_counter() - middle, middle - began


def watched_and_alone(page: Page, folder: Path) -> tuple[float, float]:
    """The run's own seconds. They leave out the set-up, as only the first turn meshes."""
    with studio(page, folder, "arm.toml"):
        page.get_by_role("tab", name="Set-up").click()
        before = set(folder.glob("arm-run*"))
        page.get_by_role("button", name="Optimize").click()
        while not (
            done := [
                run
                for run in set(folder.glob("arm-run*")) - before
                if (run / "summary.json").exists()
            ]
        ):
            time.sleep(0.5)
    subprocess.run(
        [*LEVITY, "run", "arm.toml", "--out=alone", "--overwrite", "--quiet"],
        cwd=folder,
        check=True,
    )
    summaries = (
        json.loads((run / "summary.json").read_text()) for run in (done[0], folder / "alone")
    )
    watched, alone = (own["seconds"]["total"] - own["seconds"]["setup"] for own in summaries)
    return watched, alone


if __name__ == "__main__":
    with TemporaryDirectory() as name, sync_playwright() as driver:
        flags = ["--enable-unsafe-swiftshader"]  # WebGL without a graphics card
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        window = browser.new_page(viewport={"width": 1366, "height": 768})
        shutil.copy(ARM, name)
        views = [first_view(window, Path(name)) for _ in range(TURNS)]
        Path(name, "arm.toml").write_text(CASE)
        runs = [watched_and_alone(window, Path(name)) for _ in range(TURNS)]
    rows = [
        (label, *map(median, zip(*turns, strict=True)), *(ours / theirs for ours, theirs in turns))
        for label, turns in (("The first view, s", views), ("A watched run, s", runs))
    ]
    print_table("Measure | Studio | Command line | " + " | ".join(["Ratio"] * TURNS), rows)
