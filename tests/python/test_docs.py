"""The manual's snippets run, its links lead somewhere, and its account of the imports holds."""

import ast
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import trimesh

import levity
from cases import cli, summary
from levity._case.reference import TABLES, markdown_table

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def snippets(page):
    """Blocks marked `console` install or benchmark, and are not run."""
    return re.findall(r"```(toml|sh|python)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def coarser(case):
    """The tutorial's meshes would take minutes."""
    first = case.replace('file = "arm.step"\n', 'file = "arm.step"\ncells = 30000\n')
    return first.replace("cells = 60000", "cells = 25000") if "cells = 60000" in case else case


@pytest.mark.parametrize("page", [page for page in PAGES if snippets(page)], ids=lambda p: p.name)
def test_snippets_run(page, tmp_path):
    shutil.copy(ROOT / "docs/arm.step", tmp_path)
    for language, text in snippets(page):
        if language == "toml":  # Its first line is a comment with the file's name.
            (tmp_path / text.split()[1]).write_text(coarser(text), "utf-8")
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
        else:
            for program, *arguments in map(shlex.split, text.splitlines()):
                done = cli(*arguments, cwd=tmp_path)
                assert (program, done.returncode) == ("levity", 0), done.stderr
    if page.name == "tutorial.md":
        facts, stl = summary(tmp_path / "arm-run"), trimesh.load(tmp_path / "arm-run/design.stl")
        assert (facts["status"], facts["verified"]["pieces"], facts["warnings"]) == (
            "converged",
            1,
            [],
        )
        assert stl.is_watertight and stl.volume == pytest.approx(facts["volume"], rel=0.01)
        in_front = (stl.triangles[..., 1] < 1e-6).all(axis=1)  # No sliver there is turned over.
        assert stl.face_normals[in_front, 1] == pytest.approx(-1)
        for x, z, radius in ((14, 14, 5), (14, 46, 5), (106, 14, 6)):
            assert_round_bore(stl, x, z, radius)
            assert thinnest_wall(stl, x, z, radius) == pytest.approx(3, rel=0.05)


def thinnest_wall(stl, x, z, radius):
    """From the bore to the nearest surface other than itself and the arm's two flat sides."""
    triangles = stl.triangles[np.ptp(stl.triangles[..., 1], axis=1) > 1e-6]
    points = np.hstack([triangles, (triangles + np.roll(triangles, 1, axis=1)) / 2])
    depths = np.hypot(points[..., 0] - x, points[..., 2] - z) - radius
    return depths[depths.max(axis=1) > 0.01 * radius].min()


def assert_round_bore(stl, x, z, radius):
    def radii(points):
        return np.hypot(points[..., 0] - x, points[..., 2] - z) / radius

    near = (radii(stl.triangles) < 1.05).all(axis=1)
    wall = stl.triangles[near & (abs(stl.face_normals[:, 1]) < 0.5)]
    assert trimesh.triangles.area(wall).sum() == pytest.approx(2 * np.pi * radius * 24, rel=0.01)
    assert radii(wall) == pytest.approx(1, abs=0.002)
    assert radii((wall + np.roll(wall, 1, axis=1)) / 2) == pytest.approx(1, abs=0.007)
    assert radii(stl.vertices).min() > 0.998


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("header", TABLES)
def test_the_key_tables_are_the_models(header):
    """After a change to a key, run tools/write_reference.py."""
    text = (ROOT / "docs/case-file.md").read_text("utf-8")
    assert f"<!-- keys: {header} -->\n\n{markdown_table(header)}\n" in text + "\n"


def test_every_public_function_documents_its_arguments():
    public = [getattr(levity, name) for name in levity.__all__]
    public += [getattr(levity.blocks, name) for name in levity.blocks.__all__]
    for function in [*filter(inspect.isfunction, public), levity.Case.with_changes]:
        names = set(inspect.signature(function).parameters) - {"self"}
        assert names <= set(re.findall(r"(?m)^ +(\w+): ", function.__doc__)), function
        assert "Returns:" in function.__doc__, function


def test_imports_run_one_way():
    table = (ROOT / "docs/architecture.md").read_text("utf-8").split("## Python")[1].split("##")[0]
    layers = re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\| (`.*?) \|", table)))
    package = Path(levity.__file__).parent
    for file in package.rglob("*.py"):
        own = file.relative_to(package).parts[0].removesuffix(".py")
        if own in ("__init__", "__main__"):
            continue
        allowed = layers[: layers.index(own) + 1] if own in layers else []
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("levity."):
                used = node.module.split(".")[1]
                assert used in allowed or used not in layers, f"{file} imports {used}"
