"""Serves the page on loopback, and drives it in headless Chromium."""

import os
import shutil
import threading
import unittest
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

SITE = Path(__file__).resolve().parents[1]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", SITE / "target")).resolve()
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync""".split()

# Time passes and frames come only when a test says so, whatever the speed of the machine.
MANUAL_CLOCK = """{
  let now = 0;
  const waiting = [];
  performance.now = () => now;
  window.requestAnimationFrame = (callback) => waiting.push(callback);
  window.runFrame = (milliseconds) => {
    now += milliseconds;
    for (const callback of waiting.splice(0)) callback(now);
  };
}"""
READ_TABLE = """() => {
  const texts = (selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent);
  const [day, hour, minute] = texts("#table")[0].match(/\\d+/g).map(Number);
  const forks = [...document.querySelectorAll(".place")].map((it) => it.dataset.fork);
  return [(day - 1) * 1440 + hour * 60 + minute, texts(".state"), texts(".meals"), forks];
}"""


class Table(NamedTuple):
    """What the page shows."""

    minutes: int
    states: list[str]
    meals: list[str]
    forks: list[str]


class Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path: str) -> str:
        file = Path(super().translate_path(path))
        built = SITE / "target"
        return str(TARGET / file.relative_to(built) if file.is_relative_to(built) else file)

    def log_message(self, *_: object) -> None:
        pass


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        server = cls.enterClassContext(ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=SITE)))
        threading.Thread(target=server.serve_forever).start()
        cls.addClassCleanup(server.shutdown)
        cls.address = f"http://127.0.0.1:{server.server_port}/"

        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in FLAGS + (["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)
        cls.wait = WebDriverWait(cls.browser, timeout=300, poll_frequency=0.05)

    def tearDown(self) -> None:
        self.browser.execute_script("localStorage.clear()")
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self, clock: str = MANUAL_CLOCK, width: int = 800) -> None:
        command = self.browser.execute_cdp_cmd
        metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        command("Emulation.setDeviceMetricsOverride", metrics)
        script = command("Page.addScriptToEvaluateOnNewDocument", {"source": clock})
        self.browser.get(self.address)
        command("Page.removeScriptToEvaluateOnNewDocument", script)
        self.wait.until(lambda _: self.one("#time").text or self.message())
        self.assertEqual(self.message(), "")

    def one(self, selector: str) -> WebElement:
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector: str) -> list[WebElement]:
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def message(self) -> str:
        return self.one("#message").text

    def table(self) -> Table:
        return Table(*self.browser.execute_script(f"return ({READ_TABLE})()"))

    def frames(self, count: int, milliseconds: int) -> list[Table]:
        """Runs frames of this length, and gives what each showed."""
        script = f"return Array.from({{length: {count}}}, () => (runFrame({milliseconds}), ({READ_TABLE})()))"
        return [Table(*table) for table in self.browser.execute_script(script)]

    def after(self, milliseconds: int) -> Table:
        return self.frames(1, milliseconds)[0]

    def set_speed(self, minutes_per_second: int) -> None:
        self.one("#speed").send_keys(Keys.HOME + Keys.RIGHT * (minutes_per_second - 1))

    def wake(self, seat: int) -> Table:
        self.all(".place button")[seat].click()
        return self.table()
