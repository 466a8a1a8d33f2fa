"""Headless Chromium, at a laptop's size, with WebGL and without a network."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from cases import program

FLAGS = (
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


@contextmanager
def browser_page(address, within, flags=FLAGS):
    """It fails if a script throws, or if the page asks for anything that is not `within`."""
    chromium, faults, requests = program("chromium", "chromium"), [], []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
        browser.close()
    assert not faults
    assert not [url for url in requests if not url.startswith((within, "data:", "blob:"))]


def offline_page(file, **options):
    return browser_page(file.as_uri(), file.parent.as_uri(), **options)
