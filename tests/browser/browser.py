"""Opens pages in headless Chromium, as a reader would. `.ci/parts/browser.sh` runs the tests."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

PROGRAMS = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target")).resolve() / "debug"
HOSTILE = "</script><b>&amp;\"'<!--"
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --hide-scrollbars""".split()


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + (["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


def set_width(browser, width):
    metrics = {"width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def open(self, program, *args, width=1280, code=0):
        """Makes a page and opens it. Returns what `--json` printed."""
        self.page = self.folder / f"{self._testMethodName}.html"
        done = subprocess.run([PROGRAMS / program, *args, "--json", "--html", self.page], capture_output=True)
        self.assertEqual(done.returncode, code, done.stderr)
        set_width(self.browser, width)
        self.browser.get_log("performance")
        self.browser.get(self.page.as_uri())
        return json.loads(done.stdout)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        messages = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        requests = {m["params"]["request"]["url"] for m in messages if m["method"] == "Network.requestWillBeSent"}
        self.assertEqual(requests - {"data:,"}, {self.page.as_uri()})

    def all(self, selector, within=None):
        return (within or self.browser).find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def view(self):
        return [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*(?:\.\d+)?", self.one("#view").text)]

    def point(self, element, x, y):
        """Moves the mouse to a place measured from an element's top left corner, and reads the tip."""
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        self.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
        x, y = x - element.size["width"] / 2, y - element.size["height"] / 2
        ActionChains(self.browser, duration=0).move_to_element_with_offset(element, x, y).perform()
        return self.one("#tip").text
