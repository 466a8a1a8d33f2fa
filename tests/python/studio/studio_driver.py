"""A studio in a process of its own, and a user at its page."""

import os
import re
import signal
import subprocess
from contextlib import contextmanager

from playwright.sync_api import expect

from browsing import browser_page
from cases import COMMAND

PATIENCE = 300_000  # milliseconds, for a run on a busy machine
# Of the pixels that show that face, the one nearest to their middle. The mouse does the rest.
_FIND_FACE = """(name) => {
  const { viewer } = studio, [width, height] = viewer.camera.size, seen = [];
  for (let y = 70; y < height - 50; y += 7) {
    for (let x = 0; x < width; x += 7) {
      if (viewer.scene.names[viewer.faceAt(x, y)] === name) seen.push([x, y]);
    }
  }
  const middle = [0, 1].map((k) => seen.reduce((sum, one) => sum + one[k], 0) / seen.length);
  const away = ([x, y]) => Math.hypot(x - middle[0], y - middle[1]);
  return seen.sort((a, b) => away(a) - away(b))[0];
}"""

expect.set_options(timeout=60_000)


@contextmanager
def studio_in(folder, *arguments):
    """Yields its link. In place of a browser, it starts a program that notes its address."""
    browser = {"BROWSER": "sh -c 'echo $0 > .levity-studio/opened.txt' %s"}
    command = [*COMMAND, "studio", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(
        command, cwd=folder, env=os.environ | browser, text=True, **pipes
    ) as process:
        try:
            yield next(line.strip() for line in process.stdout if "http://" in line)
        finally:
            process.send_signal(signal.SIGINT)
            complaints = process.communicate(timeout=120)[1]
            print(complaints)
    assert not complaints


@contextmanager
def user_at(link):
    with browser_page(link, link.partition("?")[0]) as page:
        yield User(page)


class User:
    def __init__(self, page):
        self.page = page

    def sees(self, text, timeout=None):
        expect(self.page.get_by_text(text).first).to_be_visible(timeout=timeout)

    def sees_scene(self, name, timeout=None):
        expect(self.page.locator(".viewer")).to_have_attribute("data-drawn", name, timeout=timeout)

    def sees_fault(self, place, text):
        expect(self.page.locator(f'[data-place="{place}"] > .fault').last).to_contain_text(text)

    def presses(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def clicks_faces(self, *names):
        for name in names:
            self.clicks_at(*self.page.evaluate(_FIND_FACE, name))
            expect(self.page.locator(".chosen")).to_contain_text(name)

    def clicks_at(self, x, y):
        stage = self.page.locator(".stage").bounding_box()
        self.page.mouse.click(stage["x"] + x, stage["y"] + y)

    def types(self, label, text):
        self.page.get_by_role("textbox", name=re.compile(f"^{re.escape(label)}")).last.fill(text)

    def chooses(self, label, option):
        self.page.locator(".q-select").filter(has_text=re.compile(f"^{label}")).last.click()
        self.page.get_by_role("option", name=option).click()

    def opens(self, file):
        with self.page.expect_file_chooser() as chooser:
            self.presses("Choose a file…")
        chooser.value.set_files(file)

    def downloads(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name).click()
        return download.value.path().read_bytes()
