"""The page starts at ten simulated minutes a second."""

import json

from browser import PageTest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

STORED = "localStorage['meanwhile-dining']"


class Page(PageTest):
    def test_the_clock_follows_the_speed(self) -> None:
        self.open()
        self.assertEqual(self.after(3000).minutes, 30)
        self.set_speed(1)
        self.assertEqual(self.frames(100, 20)[-1].minutes, 32)
        self.set_speed(120)
        self.assertEqual(self.one("#rate").text, "120 min/s")
        self.assertEqual(self.after(13_000).minutes, 32 + 13 * 120)
        self.assertEqual(self.one("#table").text.split(), ["Day", "2", "02:32"])

    def test_a_pause_is_not_made_up_for(self) -> None:
        self.open()
        before = self.after(1000)
        self.one("#pause").click()
        self.set_speed(5)
        self.assertEqual(self.after(60_000), before)
        self.one("#pause").click()
        self.assertEqual(self.after(1000).minutes, 15)

    def test_it_runs_by_the_real_clock(self) -> None:
        self.open(clock="")
        # The page reads its clock between these two readings, however slow the machine is.
        click = "const t = performance.now(); document.querySelector('#pause').click(); return [t, performance.now()]"
        self.browser.execute_script(click)
        start = self.table().minutes
        resumed = self.browser.execute_script(click)
        self.wait.until(lambda _: self.table().minutes >= start + 15)
        paused = self.browser.execute_script(click)
        passed = self.table().minutes - start
        # The page shows whole minutes.
        self.assertGreaterEqual(passed, (paused[0] - resumed[1]) / 100 - 1)
        self.assertLessEqual(passed, (paused[1] - resumed[0]) / 100 + 1)

    def test_the_run_ends_after_ten_years(self) -> None:
        self.open()
        last = self.after(10**9)
        self.assertEqual(last.minutes, 10 * 365 * 24 * 60)
        self.one("#save").click()
        self.one("#restore").click()
        self.assertEqual((self.after(1000), self.message()), (last, "Restored to Day 3651, 00:00."))

    def test_a_click_ends_a_thought_or_a_meal(self) -> None:
        self.open()
        self.assertEqual(self.after(1000).states, ["thinking"] * 5)
        table = self.wake(4)
        self.assertEqual(table.states, ["thinking"] * 4 + ["eating"])
        self.assertEqual(table.forks, ["lent", "free", "free", "free", "held"])
        table = self.wake(0)
        self.assertEqual(table.states[0], "hungry")
        self.assertEqual(self.wake(0), table)

        self.one("#pause").click()
        table = self.wake(4)
        self.assertEqual(table.states, ["eating"] + ["thinking"] * 4)
        self.assertEqual((table.minutes, table.meals[4]), (10, "1 meal"))

    def test_neighbours_never_eat_together(self) -> None:
        self.open()
        tables = []
        for turn in range(20):
            tables += [self.wake(turn % 5), self.wake((turn + 1) % 5), *self.frames(250, 100)]
        for table in tables:
            for seat in range(5):
                self.assertNotEqual((table.states[seat - 1], table.states[seat]), ("eating", "eating"), table)
        # The forks were fought over, and nobody starved.
        self.assertEqual(max(table.states.count("eating") for table in tables), 2)
        for seat in range(5):
            self.assertEqual({table.states[seat] for table in tables}, {"thinking", "hungry", "eating"})

    def test_a_restored_run_goes_on_as_the_original_did(self) -> None:
        self.open()
        for seat in [2, 0, 3]:
            self.frames(37, 777)
            self.wake(seat)
        self.wake(4)
        saved = self.table()
        self.assertEqual(set(saved.states), {"thinking", "hungry", "eating"})
        self.one("#save").click()
        future = self.frames(600, 500)
        self.assertNotEqual(future[-1].meals, saved.meals)

        self.wake(1)
        self.one("#restore").click()
        self.assertEqual(self.table(), saved)
        self.assertEqual(self.frames(600, 500), future)

        # The save outlives the page, and the frame rate changes nothing.
        self.open()
        self.one("#pause").click()
        self.one("#restore").click()
        self.assertEqual(self.after(5000), saved)
        self.one("#pause").click()
        self.assertEqual(self.frames(200, 1500), future[2::3])

    def test_a_bad_save_shows_an_error_and_changes_nothing(self) -> None:
        self.open()
        self.one("#restore").click()
        self.assertEqual(self.message(), "Nothing has been saved yet.")
        self.wake(1)
        self.after(50_000)
        self.one("#save").click()
        future = iter(self.frames(20, 10_000))
        self.one("#restore").click()

        text = self.browser.execute_script(f"return {STORED}")
        good = json.loads(text)

        def changed(**fields: object) -> str:
            return json.dumps(good | fields)

        for bad, error in [
            ("", "cut off"),
            (text[:100], "cut off"),
            ("crème brûlée " * 50_000, "this is no saved session"),
            (changed(model="<b>garage</b>"), 'of the model "<b>garage</b>", not "dining"'),
            (changed(version=99), "version 99"),
            (changed(journal=[]), "damaged, or has been edited"),
            (text.replace('"Wake":1', '"Wake":7'), "damaged, or has been edited"),
            (changed(place=good["place"] | {"time": 1e10}), "damaged, or has been edited"),
        ]:
            with self.subTest(bad[:200]):
                before = self.table()
                self.browser.execute_script(f"{STORED} = arguments[0]", bad)
                self.browser.execute_script("document.querySelector('#message').textContent = ''")
                self.one("#restore").click()
                self.assertEqual((self.table(), self.after(10_000)), (before, next(future)))
                self.assertIn(error, self.message())

    def test_it_works_by_keyboard(self) -> None:
        self.open()

        def press(*keys: str) -> None:
            ActionChains(self.browser).send_keys(*keys).perform()

        press(Keys.TAB, Keys.ENTER, Keys.TAB, Keys.SPACE)
        self.assertEqual(self.table().states[:3], ["eating", "hungry", "thinking"])
        press(Keys.TAB * 4, Keys.RIGHT)
        self.assertEqual(self.after(1000).minutes, 11)
        press(Keys.TAB, Keys.SPACE, Keys.TAB, Keys.ENTER)
        self.assertEqual((self.after(1000).minutes, self.message()), (11, "Saved at Day 1, 00:11."))
        press(Keys.TAB, Keys.ENTER)
        self.assertEqual(self.message(), "Restored to Day 1, 00:11.")

    def test_it_fits_a_narrow_screen(self) -> None:
        self.open(width=320)
        self.set_speed(120)
        page = self.one("html")
        self.assertEqual(page.get_property("scrollWidth"), page.get_property("clientWidth"))
        self.assertGreaterEqual(min(it.rect["x"] for it in self.all("button, label")), 0)
        for seat in range(5):
            self.assertNotEqual(self.wake(seat).states[seat], "thinking")
