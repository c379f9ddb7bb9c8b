"""The map and its replay, against the log of the same run."""

import csv
import statistics
import time
from collections import Counter

from browser import HOSTILE, PageTest
from selenium.webdriver import Keys

MODELS = [["wards"], ["wards", "--until=4e4", "--replay=3e4..31000"], ["examples/centre"], ["examples/dining"],
          ["examples/hospital"], ["examples/machine_shop", "--until=9000"], ["examples/job_shop", "--until=100"]]
SCRUB = """
    const scrub = document.getElementById("scrub");
    scrub.value = arguments[0];
    scrub.dispatchEvent(new Event("input"));
    const stops = [...document.querySelectorAll(".map.wide .resource")].map((node) => ({
      ...node.dataset, line: node.querySelector(".waiting").textContent,
      slots: [...node.querySelectorAll(".slot")].map((slot) => slot.classList[1]),
    }));
    return [+document.getElementById("flow").dataset.time, stops];"""


class Counts:
    """What the log says of each resource, as time goes on."""

    def __init__(self, log):
        self.rows = log[::-1]
        self.lines, self.using, self.out = Counter(), Counter(), Counter()

    def go_to(self, moment):
        while self.rows and float(self.rows[-1]["time"]) <= moment:
            row = self.rows.pop()
            what, name, key = row["what"], row["resource"], (row["resource"], row["agent_id"])
            self.lines[key] = max(0, self.lines[key] + {"queue": 1, "acquire": -1, "give_up": -1}.get(what, 0))
            self.using[name] += {"acquire": 1, "release": -1, "evict": -1}.get(what, 0) * float(row["amount"] or 0)
            self.out[name] += {"break_down": 1, "take_break": 1, "restore": -1}.get(what, 0)

    def waiting(self, name):
        return sum(count for (resource, _), count in self.lines.items() if resource == name)


class Flow(PageTest):
    def open_with_log(self, *command):
        self.open(*command, "--events", self.folder / "events.csv")
        with open(self.folder / "events.csv", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def data(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((it) => ({...it.dataset}))"
        return self.browser.execute_script(script, f".map.wide {selector}")

    def now(self):
        return float(self.one("#flow").get_attribute("data-time"))

    def test_what_is_drawn_at_each_stop_is_what_the_log_says(self):
        looks = Counter()
        for command in MODELS:
            counts = Counts(self.open_with_log(*command))
            for step in range(3, 1000, 17):
                moment, stops = self.browser.execute_script(SCRUB, step)
                counts.go_to(moment)
                for stop in stops:
                    name, slots = stop["name"], Counter(stop["slots"])
                    waiting, where = counts.waiting(name), (command, name, moment)
                    self.assertEqual(stop["line"], f"{waiting} waiting" if waiting else "", where)
                    self.assertEqual(slots["held"], counts.using[name], where)
                    self.assertEqual(slots["broken"] + slots["resting"], counts.out[name], where)
                    looks += slots + Counter(waiting=waiting)
        self.assertLessEqual({"held", "free", "off", "broken", "resting", "waiting"}, set(looks))

    def test_what_goes_into_a_stop_comes_out_or_is_still_there(self):
        for command in MODELS:
            log = self.open_with_log(*command)
            for kind, link in [("resource", "route"), ("stock", "items"), ("exit", "route")]:
                arrows = self.data(f".arrow.{link}")
                total = lambda end, node: sum(float(it["count"]) for it in arrows if it[end] == node["node"])
                for node in self.data(f".node.{kind}"):
                    self.assertEqual(total("to", node) - total("from", node), float(node["count"]), (command, node))
            if command[0] == "wards":
                exits = {node["name"]: int(node["count"]) for node in self.data(".exit")}
                events = Counter(row["what"] for row in log if "patient" in row["agent"])
                self.assertEqual([exits["balked"], exits["gave up"]], [events["balk"], events["give_up"]])
                self.assertEqual(sum(exits.values()), events["end"])

    def test_it_plays_by_keyboard_and_moves_the_playhead_of_the_charts(self):
        self.open("examples/centre")
        scrub, heads = self.one("#scrub"), lambda: [it.rect["x"] for it in self.all("#over-time .playhead")]
        scrub.send_keys(Keys.HOME)
        self.assertEqual((self.now(), self.one("#clock").text), (0, "06:00"))
        before = heads()
        scrub.send_keys(Keys.RIGHT * 6)
        self.assertEqual(self.now(), 6 * float(self.one("#speed").get_attribute("value")))
        self.assertTrue(before and all(now > then for now, then in zip(heads(), before)))
        paused = self.now()
        scrub.send_keys(" ")
        time.sleep(0.5)
        self.one("#play").send_keys(Keys.ENTER)
        self.assertGreater(self.now(), paused)
        self.assertEqual(self.one("#play").text, "Play")

    def test_one_who_holds_and_waits_is_drawn_twice_and_tells_of_both(self):
        self.open("wards")
        self.assertIn("L", self.one(".map.wide .tie").get_attribute("d"))
        stories = Counter()
        for agent in self.all(".map.wide .agent"):
            self.browser.execute_script("arguments[0].focus()", agent)
            stories[self.one("#tip").text] += 1
        both = [story for story in stories if "has had beds" in story and "has waited for nurses" in story]
        self.assertEqual(max(stories[story] for story in both), 2)

    def test_names_stay_text(self):
        self.open("wards", f"--name={HOSTILE}")
        self.browser.execute_script("arguments[0].focus()", self.all(".map.wide .agent")[0])
        self.assertEqual(self.all("#flow b, #flow u, .map i, #tip *"), [])
        self.assertIn(f"{HOSTILE} nurses", [node["name"] for node in self.data(".node")])
        self.assertIn("<i>Porter</i>", self.one(".map.wide").text)

    def test_a_phone_has_all_of_the_map_and_print_has_it_still(self):
        for program in ("examples/centre", "examples/dining", "examples/job_shop"):
            self.open(program, width=360)
            self.assertLessEqual(self.one(".map.narrow").size["width"], self.one("#flow .scroll").size["width"])
            self.assertTrue(self.all(".map.narrow .agent")[0].is_displayed())
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.setEmulatedMedia", {})
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        self.assertEqual([it for it in self.all(".agent, #play") if it.is_displayed()], [])
        self.assertEqual(sum(it.is_displayed() for it in self.all(".map")), 1)

    def play(self, seconds):
        """The milliseconds that each picture took to work out, and the gaps between frames."""
        return self.browser.execute_async_script("""
            const [seconds, done] = arguments;
            const [work, gaps, start] = [[], [], performance.now()];
            let last;
            const frame = (now) => {
              if (last) gaps.push(now - last);
              last = now;
              began = performance.now();
              if (now - start < seconds * 1000) requestAnimationFrame(frame);
              else done([work, gaps]);
            };
            let began = start;
            requestAnimationFrame(frame);
            document.getElementById("play").click();
            addEventListener("playhead", () => work.push(performance.now() - began));""", seconds)

    def test_those_who_ask_for_less_motion_get_a_picture_a_second(self):
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.setEmulatedMedia", {})
        features = [{"name": "prefers-reduced-motion", "value": "reduce"}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
        self.open("examples/centre")
        self.assertIn(len(self.play(2.5)[0]), (1, 2))

    def test_two_thousand_agents_play_smoothly(self):
        self.open("wards", "--scale=140", "--until=200", "--replay=110..200")
        self.browser.execute_script(SCRUB, 0)
        beds = [node for node in self.data(".resource") if node["name"].endswith("beds")]
        self.assertGreater(sum(int(node["waiting"]) + int(node["using"]) for node in beds), 2000)
        work, gaps = map(statistics.median, self.play(3))
        print(f"\n2,000 agents: a frame each {gaps:.1f} ms, of which the script takes {work:.1f} ms")
        # Far from the usual 17 ms, so that a busy machine passes and work that grows faster than the agents does not.
        self.assertLess(gaps, 50)
