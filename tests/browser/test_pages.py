"""Opens pages in headless Chromium, as a reader would. `.ci/parts/browser.sh` runs this."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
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


def shown_number(text):
    """A number as a page shows it, and half of its last place."""
    digits = text.strip("±+% ").replace(",", "")
    scale = 0.01 if text.endswith("%") else 1
    return float(digits) * scale, 0.5001 * scale * 10 ** -len(digits.partition(".")[2])


class Pages(unittest.TestCase):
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

    def assert_shows(self, cell, value):
        self.assertEqual(float(cell.get_attribute("title")), value)
        shown, slack = shown_number(cell.get_attribute("textContent"))
        self.assertAlmostEqual(shown, value, delta=slack)

    def test_a_runs_numbers_are_those_of_json(self):
        report = self.open("specimens", "--until=500", "--warm-up=50")
        cells = {cell.get_attribute("data-metric"): cell for cell in self.all("[data-metric]")}
        for name, value in report["metrics"].items():
            if value or name in cells:
                self.assert_shows(cells[name], value)
        self.assertEqual(self.one("#command").text, report["command"])
        for chart in self.all("#over-time figure"):
            self.assertIn("warm-up", chart.text)
            self.assertIn("Time (min)", chart.text)

    def test_a_studys_numbers_are_those_of_json(self):
        study = self.open("specimens", "experiment", "--vary=tellers=2,3,4")
        rows = self.all("tr[data-metric]")
        self.assertGreater(len(rows), 12)
        for row in rows:
            scenario = study["scenarios"][int(row.get_attribute("data-scenario"))]
            name = row.get_attribute("data-metric")
            estimates = [scenario[part][name] for part in ("metrics", "differences") if scenario[part]]
            values = [estimate[key] for estimate in estimates for key in ("mean", "half_width")]
            for cell, value in zip(self.all("td[title]", row), values, strict=True):
                self.assert_shows(cell, value)
        self.assertIn("tellers=2", self.point(self.one("#estimates .chart"), 200, 25))
        self.assertIn("replications", self.point(self.one("#settling .chart"), 300, 80))

    def test_the_timeline_zooms_and_moves(self):
        self.open("examples/dining")
        canvas = self.one("canvas")
        picture = lambda: self.browser.execute_script("return arguments[0].toDataURL()", canvas)
        self.assertEqual(self.view(), [0, 1440])
        whole = picture()
        self.one("#zoom-in").click()
        self.assertEqual(self.view(), [360, 1080])
        self.assertNotEqual(picture(), whole)
        ActionChains(self.browser).drag_and_drop_by_offset(canvas, -100, 0).perform()
        start, end = self.view()
        self.assertGreater(start, 400)
        self.assertAlmostEqual(end - start, 720, delta=1)
        wheel = ActionChains(self.browser).key_down(Keys.CONTROL)
        wheel.scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -100).key_up(Keys.CONTROL).perform()
        start, end = self.view()
        self.assertLess(end - start, 600)
        self.one("#zoom-all").click()
        self.assertEqual(self.view(), [0, 1440])

    def test_pointing_gives_details(self):
        self.open("specimens", "--kind=tour", "--until=end")
        canvas = self.one("canvas")
        tips = {self.point(canvas, 300, y) for y in range(50, 130, 6)}
        self.assertIn("second\nwaits for desk: 0 to 3 (3 min)", tips)
        self.assertIn("first\nholds desk: 0 to 3 (3 min)\npauses: 0 to 3 (3 min)", tips)
        self.assertEqual(self.point(canvas, 300, 5), "")
        self.assertRegex(self.point(self.one("#over-time .chart"), 250, 80), r"^0 to .* min\n100%$")

    def test_names_stay_text(self):
        for verb in (["experiment", f"--vary=name={HOSTILE},other"], [f"--name={HOSTILE}"]):
            self.open("specimens", *verb)
            self.assertEqual(self.all("b:not([data-metric])"), [])
            self.assertIn(HOSTILE, self.one("#statistics").text)
            self.assertIn(HOSTILE, self.one("#settings").text)
        canvas = self.one("canvas")
        tips = [self.point(canvas, x, 88) for x in range(300, 900, 20)]
        self.assertTrue(any(tip.startswith(HOSTILE + "#") for tip in tips), tips)
        self.assertEqual(self.all("b:not([data-metric])"), [])

    def test_nothing_is_wider_than_a_phone(self):
        for args, code in ([["--kind=deadlock"], 1], [["experiment", "--vary=tellers=2,3"], 0], [["--until=9000"], 0]):
            self.open("specimens", *args, width=360, code=code)
            self.assertEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 360)

    def test_ten_million_events_make_a_small_page_in_little_memory(self):
        page = self.folder / "alone.html"
        run = subprocess.Popen([PROGRAMS / "specimens", "--until=1.2e6", "--html", page], stdout=subprocess.DEVNULL)
        _, run.returncode, usage = os.wait4(run.pid, 0)
        self.assertLess(usage.ru_maxrss, 100_000)  # kilobytes
        self.assertLess(page.stat().st_size, 5_000_000)
        self.page = page
        set_width(self.browser, 1280)
        self.browser.get(page.as_uri())
        # Each customer makes at least nine events: seven of its own, and two of the door's.
        served = float(self.one("[data-metric=served]").get_attribute("title"))
        self.assertGreater(served * 9, 1e7)
        self.assertIn("too long to draw in full", self.one("#thinned").text)
        self.all("#excerpts button")[-1].click()
        self.assertEqual(self.view()[1], 1.2e6)


if __name__ == "__main__":
    unittest.main()
