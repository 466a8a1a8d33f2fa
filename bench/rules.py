"""One block under each manufacturing rule: the table and the picture of docs/manufacturing.md."""

import json
from pathlib import Path

from PIL import Image

import levity
from doc_pictures import RESULTS, save
from levity._draw.canvas import captioned, tiled

UP = [0, 0, 1]
BLOCK = levity.load_case(Path(__file__).parent / "cantilever-3d.toml")
RUNS = {
    "no rule": {},
    "thickness 0.15": {"manufacture.min_thickness": 0.15},
    "draw along z": {"manufacture.draw": {"direction": UP}},
    "draw both ways along z": {"manufacture.draw": {"direction": UP, "sides": 2}},
    "extruded along y": {"manufacture.extrude": [0, 1, 0]},
    "printed along z": {"manufacture.overhang": {"direction": UP}},
    "symmetric, loaded off centre": {
        "loads[1].region": {"box": [[2, 0.1, 0], [2, 0.3, 0.15]]},
        "manufacture.symmetry": [{"axis": "y", "at": 0.5}],
    },
    "no cavities, twisted": {
        "loads": [{"region": {"box": [[2, 0, 0], [2, 1, 1]]}, "moment": [1, 0, 0]}],
        "keep": [{"region": [{"box": [[x, 0, 0], [x + 0.07, 1, 1]]} for x in (0, 1.93)]}],
        "optimize": {"volume_fraction": 0.55, "tau": 1e-3},
        "manufacture.cavities": False,
    },
}


def report(folders: dict[str, Path]) -> None:
    pictures = []
    for name, folder in folders.items():
        summary = json.loads((folder / "summary.json").read_text())
        verified = summary["verified"]
        misses = [
            f"{100 * rule['violation']:.2f} %" for rule in verified.get("manufacture", {}).values()
        ]
        print(f"| {name} | {summary['steps']} | {verified['compliance']:.4g} | {''.join(misses)} |")
        image = Image.open(folder / "design.png")
        image = image.crop((0, 0, image.width, image.height - 44))
        image.thumbnail((800, 800))
        pictures.append(captioned(image, name, {}))
    save(tiled(pictures, 2), "rules")


if __name__ == "__main__":
    folders = {name: RESULTS / "rules" / str(number) for number, name in enumerate(RUNS)}
    for name, folder in folders.items():
        result = levity.optimize(BLOCK.with_changes(RUNS[name]), folder, overwrite=True)
        print(f"{name}: {result.status} in {result.summary['seconds']['total']:.0f} s")
    report(folders)
