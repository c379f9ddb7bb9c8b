"""Runs each recipe in the manual as it is written there, and checks what it gives."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT = (ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug").resolve()
MANUAL = "".join(page.read_text() for page in sorted((ROOT / "docs").glob("*.md")))
RECIPES = re.findall(r"```python\n(.*?)```", MANUAL, re.S) + re.findall(r"^jq .*", MANUAL, re.M)
UNTRIED = set(RECIPES)


def output(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def follow(words):
    """What the one recipe with these words prints, or the names that it sets."""
    [recipe] = [recipe for recipe in RECIPES if words in recipe]
    UNTRIED.discard(recipe)
    if recipe.startswith("jq"):
        return output(recipe, shell=True)
    names = {}
    exec(recipe, names)
    return names


def tearDownModule():
    assert not UNTRIED, f"no test follows: {UNTRIED}"


class Recipes(unittest.TestCase):
    def setUp(self):
        folder = self.enterContext(tempfile.TemporaryDirectory())
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)

    def test_waits_of_one_who_queues_twice_and_one_who_still_waits(self):
        output(BUILT / "specimens", "--kind=fates", "--name=barber", "--until=9", "--events=events.csv")
        names = follow("unfinished =")
        agents = names["line"].agent[names["waits"].index]
        self.assertEqual(list(zip(agents, names["waits"])), [("twice", 0), ("second", 2), ("twice", 2)])
        self.assertEqual(list(names["unfinished"].agent), ["last"])

    def test_stays_by_class(self):
        study = json.loads(output(BUILT / "examples/centre", "experiment", "--json", "--agents=agents.csv"))
        names = follow("stays =")
        counts = names["patients"].name.value_counts()
        mean = (names["stays"] * counts).sum() / counts.sum()
        self.assertAlmostEqual(mean, study["scenarios"][0]["pooled"]["stay.mean"]["value"])

    def test_the_animation_shows_the_queue_that_the_report_has(self):
        output(BUILT / "examples/centre", "--events=events.csv")
        report = json.loads(output(BUILT / "examples/centre", "--until=400", "--json"))
        frame = follow("vidigi")["figure"].frames[40]
        drawn = [(x, y) for trace in frame.data for x, y in zip(trace.x, trace.y)]
        waiting = [x for x, y in drawn if 100 <= y < 200 and 0 < x <= 250]
        self.assertGreater(len(waiting), 0)
        self.assertEqual(len(waiting), report["metrics"]["triage.queue"])

    def test_jq(self):
        bank = [BUILT / "specimens", "--name=barber"]
        Path("run.json").write_text(output(*bank, "--json"))
        output(*bank, "experiment", "--replications=2", "--threads=1", "--out=results.jsonl")
        wait = json.loads(Path("run.json").read_text())["metrics"]["barber.wait.mean"]
        self.assertAlmostEqual(float(follow("run.json")), wait)
        first = follow("results.jsonl").splitlines()[0].split(",")
        self.assertEqual([float(cell) for cell in first], [0, 0, wait])


unittest.main()
