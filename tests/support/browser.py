"""Opens a report in headless Chromium, offline.

with open_page(path) as page:  # a playwright Page, with every figure drawn
    assert page.inner_text("h1") == "ellipse-9"

Leaving the block fails the test if the page logged an error, opened a dialog or asked the network
for anything. To look at a page: python tests/support/browser.py report.html picture.png
"""

import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

# Without --disable-gpu, pages are painted through an emulated graphics card, which is far slower.
FLAGS = [
    "--disable-background-networking",
    "--disable-gpu",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
]


@contextmanager
def open_page(path, width=1280, height=900, **context_options):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("chromium is not on PATH")
    address = Path(path).resolve().as_uri()
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=FLAGS)
        size = {"width": width, "height": height}
        page = browser.new_page(offline=True, viewport=size, **context_options)
        page.set_default_timeout(120_000)
        problems = _watch(page, address)
        page.goto(address)
        page.wait_for_selector("body[data-drawn]", state="attached")
        yield page
        browser.close()
    assert not problems, problems


def screenshot(path, picture):
    with open_page(path, reduced_motion="reduce") as page:
        page.screenshot(path=picture, full_page=True)


def _watch(page, address):
    problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text}")

    def on_request(request):
        if not request.url.startswith((address, "data:", "blob:")):
            problems.append(f"request: {request.url}")

    def on_dialog(dialog):
        problems.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("dialog", on_dialog)
    page.on("pageerror", lambda error: problems.append(f"exception: {error}"))
    return problems


if __name__ == "__main__":
    screenshot(*sys.argv[1:])
