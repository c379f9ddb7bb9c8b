"""The figures, charts and timeline of a page."""

import subprocess
import sys

from browser import HOSTILE, PROGRAMS, PageTest, set_width
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin


def shown_number(text):
    """A number as a page shows it, and half of its last place."""
    digits = text.strip("±+% ").replace(",", "")
    scale = 0.01 if text.endswith("%") else 1
    return float(digits) * scale, 0.5001 * scale * 10 ** -len(digits.partition(".")[2])


class Pages(PageTest):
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
        self.assertIn("tellers=3", self.point(self.one("#estimates .chart"), 300, 60))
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
            self.assertEqual(self.all("b:not([data-metric], .flag)"), [])
            self.assertIn(HOSTILE, self.one("#statistics").text)
            self.assertIn(HOSTILE, self.one("#settings").text)
        canvas = self.one("canvas")
        tips = [self.point(canvas, x, 88) for x in range(300, 900, 20)]
        self.assertTrue(any(tip.startswith(HOSTILE + "#") for tip in tips), tips)
        self.assertEqual(self.all("b:not([data-metric], .flag)"), [])

    def test_nothing_is_wider_than_a_phone(self):
        for args, code in ([["--kind=deadlock"], 1], [["experiment", "--vary=tellers=2,3"], 0], [["--until=9000"], 0]):
            self.open("specimens", *args, width=360, code=code)
            self.assertEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 360)

    def test_ten_million_events_make_a_small_page_in_little_memory(self):
        page = self.folder / "alone.html"
        # A child's peak starts from its parent's size, so it needs a small parent.
        peak = "import resource, subprocess, sys; subprocess.run(sys.argv[1:]); print(resource.getrusage(-1).ru_maxrss)"
        said = subprocess.check_output([sys.executable, "-c", peak, PROGRAMS / "specimens", "--until=1.2e6", "--html", page])
        self.assertLess(int(said.split()[-1]), 100_000)  # kilobytes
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
