"""Levity beside pyMOTO, FreeFEM and PARDISO, in one run. Run nothing else meanwhile.

Needs `pip install ".[bench]"` and Debian's freefem++, libfreefem++ and libopenblas0-pthread.
"""

import argparse
import sys

from measure import BENCH, ONLY_STEPS, Measured, peer, print_table, run

RESULTS = BENCH / "results" / "speed"
FIXED_2D = ("adapt.enabled=false", "optimize.ctol=0", "optimize.max_steps=154")
REPEATS = 3  # of Levity's short jobs, of which the median counts
# How far a peer's compliance may lie from Levity's, in 2D and in 3D. pyMOTO has other elements.
AGREEMENT = {2: 0.02, 3: 0.08}


def steps(case: object, *changes: str) -> Measured:
    runs = [run(case, RESULTS / "steps", *changes, *ONLY_STEPS) for _ in range(REPEATS)]
    return sorted(runs, key=lambda measured: measured.step)[REPEATS // 2]


def pymoto(dimension: int, count: int, solver: str) -> dict[str, float]:
    def on(threads: int, count: int) -> dict[str, float]:
        script = BENCH / "peers" / "pymoto_steps.py"
        return peer(sys.executable, script, f"{dimension}d", count, solver, threads=threads)

    return on(min((1, 2), key=lambda threads: on(threads, 8)["seconds"]), count)


def freefem(dimension: int, count: int) -> dict[str, float]:
    """One thread is its best setting, and the only one under which its CPU time is its time."""
    script = BENCH / "peers" / f"freefem_{dimension}d.edp"
    return peer("FreeFem++-nw", "-v", 0, "-ne", script, count, threads=1)


def row(name: str, seconds: float, theirs: float, gap: float, allowed: float) -> tuple[object, ...]:
    if abs(gap) > allowed:
        sys.exit(f"{name}: the compliances differ by {gap:.1%}, so it is not the same problem")
    return name, seconds, theirs, theirs / seconds, f"{gap:+.1e}"


def against_steps(ours: Measured, solver: str, freefem_steps: int) -> list[tuple[object, ...]]:
    dimension, history = ours.summary["dimension"], ours.history
    simp, same = pymoto(dimension, len(history), solver), freefem(dimension, freefem_steps)
    peers = {
        f"pyMOTO's, with {solver}": (simp, simp["solid"] / ours.summary["solid_compliance"]),
        "FreeFEM's": (same, same["compliance"] / history[freefem_steps - 1]["compliance"]),
    }
    return [
        row(
            f"{dimension}D step, {name}", ours.step, own["seconds"], ratio - 1, AGREEMENT[dimension]
        )
        for name, (own, ratio) in peers.items()
    ]


def against_pardiso() -> tuple[object, ...]:
    """A step that has its design update in it, against a solve alone."""
    bracket = run("bracket", RESULTS / "bracket", *ONLY_STEPS)
    last = [own["seconds"] for own in bracket.history if own["cells"] == bracket.summary["cells"]]
    script = BENCH / "peers" / "pardiso_solve.py"
    runs = [peer(sys.executable, script, bracket.folder, threads=threads) for threads in (1, 2)]
    gap = runs[0]["compliance"] / bracket.summary["compliance"] - 1
    seconds, theirs = sum(last[1:]) / len(last[1:]), min(own["seconds"] for own in runs)
    return row("Step on the adapted bracket, PARDISO's solve", seconds, theirs, gap, 1e-6)


def main(freefem_3d_steps: int) -> None:
    rows = against_steps(steps("cantilever", *FIXED_2D), "pardiso", 154)
    rows += against_steps(steps(BENCH / "block.toml"), "multigrid", freefem_3d_steps)
    rows.append(against_pardiso())
    print_table("Measure, and peer | Levity, s | Peer, s | Ratio | Compliances differ by", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--freefem-3d-steps", type=int, default=5, help="up to 150")
    main(parser.parse_args().freefem_3d_steps)
