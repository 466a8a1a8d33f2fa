"""Verified compliance against time, on adapted and on fixed meshes. Run nothing else meanwhile."""

import matplotlib.pyplot as plt

from doc_pictures import IMAGES
from measure import BENCH, Measured, print_table, run

RESULTS = BENCH / "results" / "pays"
# For each case: the fixed meshes' cells, and the adapted runs' first cells and budgets.
CASES = {
    "Cantilever": (
        BENCH / "cantilever-3d.toml",
        (12_000, 25_000, 60_000, 150_000),
        ((12_000, 15_000), (25_000, 30_000), (60_000, 100_000)),
    ),
    "Bracket": (
        "bracket",
        (50_000, 120_000, 300_000),
        ((40_000, 50_000), (60_000, 100_000), (120_000, 212_000)),
    ),
}


def series(case: object, fixed: tuple[int, ...], adapted: tuple[tuple[int, int], ...]) -> dict:
    return {
        "fixed mesh": [
            run(case, RESULTS, f"domain.cells={cells}", "adapt.enabled=false") for cells in fixed
        ],
        "adapted": [
            run(case, RESULTS, f"domain.cells={first}", f"adapt.cells={budget}")
            for first, budget in adapted
        ],
    }


def draw(axes: plt.Axes, label: str, runs: list[Measured]) -> None:
    seconds = [own.seconds for own in runs]
    verified = [own.verified["compliance"] for own in runs]
    (line,) = axes.plot(seconds, verified, "o-", label=f"{label}: verified")
    claimed = [own.summary["compliance"] for own in runs]
    axes.plot(seconds, claimed, ".:", color=line.get_color(), label=f"{label}: the optimizer's")
    for own, place in zip(runs, zip(seconds, verified, strict=True), strict=True):
        cells = f"{own.summary['cells'] / 1000:.0f}k"
        offset = (3, 5) if label == "adapted" else (-26, -12)
        axes.annotate(cells, place, offset, textcoords="offset points", color=line.get_color())


if __name__ == "__main__":
    figure, panels = plt.subplots(1, len(CASES), figsize=(11, 4.2), layout="constrained")
    rows = []
    for axes, (name, setup) in zip(panels, CASES.items(), strict=True):
        for label, runs in series(*setup).items():
            draw(axes, label, runs)
            rows += [
                (
                    name,
                    label,
                    r.summary["cells"],
                    r.seconds,
                    *map(r.verified.get, ("compliance", "gap")),
                )
                for r in runs
            ]
        axes.set(title=name, xlabel="Seconds to a verified part", ylabel="Compliance")
        axes.margins(0.12)
        axes.set_xlim(0)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(IMAGES / "adaptation.png", dpi=100)
    print_table("Case | Mesh | Cells | Seconds | Verified | Gap", rows)
