"""Starts `vario edit` as a user does, and works its page with a mouse and keys. The benchmark uses this too."""

import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NO_CHROMIUM = "Chromium is not installed: apt-get install chromium"
LAPTOP = {"width": 1366, "height": 720}


@contextmanager
def editor_process(config, *options, cwd=None):
    command = [sys.executable, "-m", "vario", "edit", str(config), "--no-browser", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, cwd=cwd) as process:
        try:
            found = re.search(r"http://\S+", process.stdout.readline())
            assert found, process.stderr.read()
            yield SimpleNamespace(address=found[0], process=process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(60)
            finally:
                process.kill()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    assert CHROMIUM, NO_CHROMIUM
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


class Hand:
    """A user at the page. `errors` collects what the browser's console shows."""

    def __init__(self, browser, address, viewport=LAPTOP, **options):
        self.context = browser.new_context(
            viewport=viewport, permissions=["clipboard-read", "clipboard-write"], **options
        )
        self.page, self.errors = self.context.new_page(), []
        self.page.set_default_timeout(120_000)
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(address)
        self.page.wait_for_selector("body:not([data-phase=opening])", state="attached")
        self.settle()

    def settle(self):
        """Waits until nothing is being computed."""
        self.page.wait_for_selector("body:not([data-busy]):not(:has([aria-busy]))", state="attached")

    def number(self, field):
        return float(self.page.input_value(f"#{field}"))

    def text(self, selector):
        return self.page.text_content(selector)

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def choose(self, field, **option):
        self.page.select_option(f"#{field}", **option)
        self.settle()

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settle()

    def type(self, field, text):
        self.page.fill(f"#{field}", str(text))
        self.press("Enter")

    def picture(self, selector):
        return self.page.locator(selector).first.evaluate("canvas => canvas.toDataURL()")

    def centre(self, selector):
        box = self.page.locator(selector).first.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def drag(self, start, end, steps=4):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()
        self.settle()

    def drag_handle(self, axis, term, right=0, up=0):
        x, y = self.centre(f"#handle-{axis}-{term} circle")
        self.drag((x, y), (x + right, y - up))

    def points(self, axis):
        """What each point of a variogram tells a screen reader."""
        return self.page.locator(f"#plot-{axis} .point").evaluate_all("all => all.map(point => point.ariaLabel)")
