"""Takes the manual's pictures of output again. Give names to take only those.

It needs Chromium and Selenium, which `.ci/parts/browser.sh` installs.
"""

import base64
import html
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests/browser"))

from browser import PROGRAMS, set_width, start_browser, webdriver  # noqa: E402

WIDTH = 1000
MAP = "#flow .map.wide"
BARS = "#time-use .card"
TIMELINE = "#timeline .card"
TOP = "header, #flow"


class Picture(NamedTuple):
    """A part of a page, or with no `selector`, what the command prints."""

    command: str
    selector: str = ""
    # Words that the part must have, where the selector matches several.
    words: str = ""


def example(name: str, flags: str = "") -> str:
    return f"cargo run --example {name} -- {flags}"


def guide(name: str, flags: str = "") -> str:
    return f"SNIPPET=docs/guides/{name}.md#0 cargo run -- {flags}"


def over_time(name: str, words: str, flags: str = "") -> Picture:
    return Picture(example(name, flags), "#over-time figure", words)


def histogram(name: str, words: str) -> Picture:
    return Picture(example(name), "#distributions figure", words)


DESK = r"printf 'add report 40\nadd poster 5\nwait 25\nforecast\n' | "
DESIGNS = "--vary exam=2..6 --vary cubicles=1..4 --vary registration=1..3"
GOAL = "--minimise '4*exam + 3*cubicles + registration' --subject-to 'stay.within >= 0.85'"
EXAMS = "examples/visits.xlsx --column 'exam start' --end 'exam end'"
FITTED = "--exam-time 'fitted(gamma, examples/visits.xlsx, exam start, end=exam end)'"
RATES = "fit examples/visits.xlsx --column arrived --out target/rates.csv >/dev/null; "

PICTURES = {
    "report": Picture(example("centre"), TOP),
    "philosophers": Picture(example("philosophers") + " | tail -12"),
    "barber": Picture(example("barber")),
    "call_centre": Picture(example("call_centre") + " | head -6"),
    "embed": Picture(DESK + example("embed") + " | head -12"),
    "planner": Picture(example("planner") + " 2>/dev/null | tail -12"),
    "centre": Picture(example("centre"), MAP),
    "clinic": over_time("clinic", "nurses busy"),
    "hospital": Picture(example("hospital"), MAP),
    "job_shop": Picture(example("job_shop"), MAP),
    "machine_shop": Picture(example("machine_shop", "--until 30d"), BARS),
    "porters": Picture(example("porters", "--until 20000"), MAP),
    "belt": Picture(example("belt", "--until 6000"), MAP),
    "inventory": over_time("inventory", "shelf", "--until 80"),
    "retries": over_time("retries", "queue"),
    "link": histogram("link", "latency"),
    "dining": Picture(example("dining"), MAP),
    "queue": histogram("queue", "time in system"),
    "telephone": Picture(example("telephone"), TIMELINE),
    "barbershop": over_time("barbershop", "waiting"),
    "barbers": Picture(example("barbers"), TIMELINE),
    "reneging": Picture(guide("reneging"), MAP),
    "balking": Picture(guide("balking"), MAP),
    "tank": Picture(guide("inventory"), "#over-time figure", "tank: level"),
    "sub-models": Picture(guide("sub-models"), MAP),
    "time-varying-arrivals": Picture(
        guide("time-varying-arrivals", "experiment --replications 1000 --period 1h --metric clerks.wait.mean"),
        "#periods figure",
    ),
    "breakdowns": Picture(guide("breakdowns"), BARS),
    "blocking": Picture(guide("blocking"), BARS),
    "vehicles": Picture(guide("vehicles"), MAP),
    "conveyors": Picture(guide("conveyors"), MAP),
    "fit": Picture(example("centre", f"fit {EXAMS}"), "figure"),
    "comparing-scenarios": Picture(
        example("centre", "experiment --vary cubicles=1..3 --replications 100 --metric stay.mean"), "figure"
    ),
    "optimisation": Picture(example("centre", f"optimise {DESIGNS} {GOAL}"), "figure"),
    "input-error": Picture(
        example("centre", RATES)
        + example("centre", f"experiment --rates target/rates.csv {FITTED} --vary cubicles=1,2 --metric stay.mean")
        + " --input-error",
        "#input-error .grid",
    ),
    "spread": Picture(
        example("centre", "experiment --spread --metric stay.mean --metric triage.arrived"), "#spread .grid"
    ),
    "sensitivity": Picture(example("centre", "sensitivity"), "#tornado figure"),
    "validation": Picture(
        example("centre", "validate --observed stay.mean=6h --observed stay.within=48% --days 20"), "#checks .grid"
    ),
}

# The box round the first element of each selector that has the words.
BOUNDS = """
const boxes = arguments[0].split(", ").map((selector) =>
  [...document.querySelectorAll(selector)].find((it) => it.textContent.includes(arguments[1])).getBoundingClientRect());
const [x, y] = ["left", "top"].map((side) => Math.min(...boxes.map((it) => it[side])) - 8);
const [right, bottom] = ["right", "bottom"].map((side) => Math.max(...boxes.map((it) => it[side])) + 8);
return { x: x + scrollX, y: y + scrollY, width: right - x, height: bottom - y, scale: 1 };
"""


def write_page(picture: Picture, page: Path) -> None:
    command = f"{picture.command} --html {page}" if picture.selector else picture.command
    programs = {"MEANWHILE_EXAMPLES": str(PROGRAMS / "examples"), "MEANWHILE_SNIPPETS": str(PROGRAMS / "snippets")}
    shell = ["bash", "-c", f"source tests/manual/cargo.sh; {command}"]
    done = subprocess.run(shell, cwd=ROOT, env=os.environ | programs, capture_output=True, text=True, check=True)
    if not picture.selector:
        style = "display: inline-block; margin: 16px; padding: 12px; background: #f1f3f6; font-size: 14px"
        page.write_text(f'<meta charset="utf-8"><pre style="{style}">{html.escape(done.stdout.strip())}</pre>')


def take(browser: webdriver.Chrome, name: str, page: Path) -> None:
    picture = PICTURES[name]
    write_page(picture, page)
    browser.get(page.as_uri())
    browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")
    clip = browser.execute_script(BOUNDS, picture.selector or "pre", picture.words)
    shot = browser.execute_cdp_cmd("Page.captureScreenshot", {"clip": clip, "captureBeyondViewport": True})
    (ROOT / f"docs/images/{name}.png").write_bytes(base64.b64decode(shot["data"]))


def main() -> None:
    subprocess.run(["cargo", "build", "--quiet", "--workspace", "--examples", "--bins"], cwd=ROOT, check=True)
    with start_browser() as browser, tempfile.TemporaryDirectory() as folder:
        set_width(browser, WIDTH)
        for name in sys.argv[1:] or PICTURES:
            print(name)
            take(browser, name, Path(folder) / f"{name}.html")


if __name__ == "__main__":
    main()
