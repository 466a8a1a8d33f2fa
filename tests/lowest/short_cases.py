"""Touches every dependency once. tools/test-lowest runs it, with no test framework installed."""

import json
import os
import pty
import subprocess
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import meshio
from distributed import Client

import levity
from levity._studio.case_document import CaseDocument

ARM = """
domain = { file = "arm.step", cells = 5000 }
material = { young = 70000, poisson = 0.33 }
supports = [{ region = { face = [7, 8] } }]
loads = [{ region = { face = 9 }, force = [0, 0, -2000] }]
optimize = { volume_fraction = 0.5, max_steps = 3 }
manufacture = { min_thickness = 8, cavities = false }
output = { verify = false }
"""


def volume(file):
    command = ["levity", "inspect", file, "--json", "--picture", "regions.png"]
    return json.loads(subprocess.check_output(command))["volume"]


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


# On a terminal, so that the live line is drawn.
short = ["levity", "run", "short-cantilever", "--out", "short", "--set", "optimize.max_steps=50"]
assert (
    os.waitstatus_to_exitcode(pty.spawn(short, lambda screen: os.read(screen, 4096) and b".")) == 0
)
result = levity.resume("short", {"optimize.max_steps": 500})
assert result.status == "converged"
assert 30.5 < result.verified["compliance"] < 31.5

limits = [{"stress": 160}, {"frequency": 500}]
changes = {"limits": limits, "domain.cells": 2000, "optimize.max_steps": 3, "output.buckling": True}
assert levity.optimize(levity.example("l-bracket").with_changes(changes)).verified["limits"][1][
    "met"
]

with Client(processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None) as client:
    brief = levity.example("short-cantilever").with_changes({"domain.cells": 1000})
    study = levity.study(brief, {"optimize.max_steps": [3]}, "study", client)
assert study.variants[0].verified and "Pareto front" in Path("study/study.html").read_text("utf-8")

meshio.write("beam.tec", meshio.Mesh(result.mesh.points, [("triangle", result.mesh.cells)]))
assert abs(volume("beam.tec") / (160 * 128) - 1) < 1e-9
assert abs(volume("cube.iges") / 1000 - 1) < 1e-9
assert abs(volume("two.stl") / 25_000 - 1) < 1e-6

Path("arm.toml").write_text(ARM)
CaseDocument(Path("arm.toml")).set(("material", "density"), 2.7e-9)
with subprocess.Popen(
    ["levity", "studio", "--no-browser"], stdout=subprocess.PIPE, text=True
) as studio:
    link = next(line.strip() for line in studio.stdout if "http://" in line)
    page = build_opener(ProxyHandler({})).open(link).read()
    studio.terminate()
assert b"Levity studio" in page

subprocess.run(["levity", "run", "arm.toml", "--quiet"], check=False)
assert summary("arm-run")["steps"] == 3 and Path("arm-run/design.3mf").exists()
