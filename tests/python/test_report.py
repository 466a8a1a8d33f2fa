"""report.html, in a browser and as data."""

import base64
import io
import json
import re

import numpy as np
import pytest
from PIL import Image

import levity
from browsing import FLAGS, offline_page
from cases import beam, box
from levity._output.headline import headline
from levity._output.report import scene_in

ODD_NAME = '</script><b id="odd">&é'


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Of a mirrored bar, whose first mode bends it across the mirror."""
    tip = box([4, 0, 0], [4, 0.25, 1])
    case = beam(
        3,
        domain={"box": [[0, 0, 0], [4, 0.25, 1]], "cells": 1200},
        material={"density": 1},
        mirror=[{"axis": "y", "at": 0}],
        loads=[
            {"region": tip, "force": [1, 0, 0]},
            {"region": tip, "force": [0, 0, -1], "case": ODD_NAME},
        ],
        limits=[{"displacement": 1e-3}],
        output={"verify": True, "modes": 1},
    )
    with pytest.warns(levity.LevityWarning, match="is missed"):
        return levity.analyze(case, tmp_path_factory.mktemp("bar")).folder / "report.html"


def test_shapes_are_mirrored_by_their_parity(report):
    scene = json.loads(scene_in(report.read_text("utf-8")))

    def vectors(text, kind):
        return np.frombuffer(base64.b64decode(text), kind).reshape(-1, 3).astype(float)

    points = vectors(scene["part"]["points"], "<i2")
    moves = {
        f["label"][:6]: vectors(scene["shapes"][f["shape"]]["moves"], "i1")
        for f in scene["fields"][::-1]
    }
    at_tip = points[:, 0] == points[:, 0].max()
    assert (moves["Displa"][:, 1] * points[:, 1] <= 0).all() and moves["Displa"][:, 1].any()
    assert abs(moves["Mode 1"][at_tip, 1].mean()) > 120


def test_the_part_turns_moves_deforms_and_is_cut(report):
    assert not re.search(r"https?:", report.read_text("utf-8"))
    with offline_page(report) as page:
        stage = page.locator(".stage")

        def pixels():
            """The upper ones, since the controls below may take a second line."""
            page.evaluate("new Promise((done) => requestAnimationFrame(done))")
            return np.asarray(Image.open(io.BytesIO(stage.screenshot())).convert("RGB"))[
                :400
            ].astype(int)

        def drag(button):
            page.mouse.move(*(start := (stage.bounding_box()["x"] + 300, 600)))
            page.mouse.down(button=button)
            page.mouse.move(start[0] + 50, start[1] + 10)
            page.mouse.up(button=button)

        assert (
            page.locator("h1 + .verdict.bad strong").inner_text()
            == "The untouched part misses 1 limit."
        )
        assert (
            page.locator("#odd, img").count() == 0
            and not page.get_by_text("material.young").is_visible()
        )
        before = pixels()
        assert 0.1 < (np.ptp(before, axis=2) > 40).mean() < 0.7
        for change in (
            lambda: drag("left"),
            lambda: drag("right"),
            lambda: page.get_by_label("Load case").select_option(ODD_NAME),
            lambda: page.get_by_label("Deform").fill("1"),
            lambda: page.get_by_label("Design space").uncheck(),
            lambda: page.get_by_label("Section", exact=True).select_option("X"),
        ):
            change()
            after = pixels()
            assert (abs(after - before).max(axis=2) > 6).mean() > 0.002
            before = after


def test_without_webgl_the_picture_stays(report):
    with offline_page(report, flags=(*FLAGS, "--disable-3d-apis")) as page:
        assert page.locator("canvas").count() == 0
        assert page.locator(".viewer img").evaluate("(image) => image.naturalWidth") > 500


@pytest.mark.parametrize(
    ("status", "verified", "tone", "text"),
    [
        ("converged", {"limits": [{"met": True}] * 2}, "good", "meets its 2 limits."),
        ("max_steps", {"limits": [{"met": True}]}, "doubtful", "had not settled"),
        ("infeasible", {"manufacture": {"draw": {"met": False}}}, "bad", "misses 1 rule"),
        ("infeasible", None, "bad", "not shown to meet"),
        ("converged", None, "doubtful", "not verified"),
        ("disconnected", None, "bad", "Do not use"),
    ],
)
def test_the_headline_never_flatters(status, verified, tone, text):
    found = headline({"status": status, "verified": verified, "warnings": []})
    assert found.tone == tone and text in found.text
