//! Rosters as workplaces have them.

use crate::{at, ends, keep, metric, starting};
use meanwhile::day::Roster;
use meanwhile::monitor::Cause;
use meanwhile::prelude::*;
use meanwhile::resource::ResourceBuilder;
use meanwhile_tests::assert_says;

const TWO_SHIFTS: &str = "06:00-14:00 1, 14:00-22:00 1";

fn staff(sim: &Sim, roster: &str, choose: fn(ResourceBuilder) -> ResourceBuilder) -> Resource {
    sim.enter(|| choose(Resource::builder("staff", 0).roster(&roster.parse().unwrap())).build())
}

fn serving(builder: ResourceBuilder) -> ResourceBuilder {
    builder.shrink(Shrink::ServeQueue)
}

#[test]
fn the_outgoing_finish_while_the_incoming_start() {
    let evicting = |it: ResourceBuilder| it.handover().shrink(Shrink::Evict);
    let cases: [(fn(_) -> _, _, _); 3] = [
        (ResourceBuilder::handover, [60.0, 20.0], 50.0),
        (|it| it, [60.0, 70.0], 0.0),
        (evicting, [60.0, 70.0], 0.0),
    ];
    for (choose, expected, overtime) in cases {
        let mut sim = starting("13:50");
        let clerk = staff(&sim, TWO_SHIFTS, choose);
        let jobs = [at(&sim, 0, clerk.acquire().work(60)), at(&sim, 5, clerk.acquire().work(10))];
        assert_eq!((ends(&mut sim, jobs), metric(&sim, "staff.overtime")), (expected, overtime));
    }
}

#[test]
fn a_break_goes_home_with_its_clerk_and_a_breakdown_stays() {
    for (first_job, is_break, expected) in [(1, true, 20.0), (60, true, 20.0), (1, false, 42.0)] {
        let mut sim = starting("13:50");
        let clerk = staff(&sim, TWO_SHIFTS, ResourceBuilder::handover);
        at(&sim, 0, clerk.acquire().work(first_job));
        let job = at(&sim, 5, clerk.acquire().work(10));
        at(
            &sim,
            2,
            keep(
                async move { if is_break { clerk.take_break().await } else { clerk.break_down() } },
                30,
            ),
        );
        assert_eq!(ends(&mut sim, [job]), [expected]);
    }
}

#[test]
fn only_the_extra_hand_works_overtime_when_the_extra_hours_end() {
    let mut sim = starting("13:50");
    let clerks = staff(&sim, "08:00-18:00 1, 12:00-14:00 +1", ResourceBuilder::handover);
    let jobs =
        [(0, 15), (1, 60), (2, 5)].map(|(time, span)| at(&sim, time, clerks.acquire().work(span)));
    assert_eq!((ends(&mut sim, jobs), metric(&sim, "staff.overtime")), ([15.0, 61.0, 20.0], 51.0));
}

#[test]
fn a_run_goes_on_to_the_handover_that_frees_a_line() {
    let mut sim = starting("13:00");
    let clerk = staff(&sim, TWO_SHIFTS, ResourceBuilder::handover);
    let hold = |clerk: &Resource| {
        let request = clerk.acquire();
        sim.spawn("hog", async { (request.await, std::future::pending::<()>().await) })
    };
    let _hogs = [hold(&clerk), hold(&clerk), hold(&clerk)];
    sim.run().unwrap();
    assert_eq!((sim.now().as_f64(), clerk.in_use(), clerk.queue_len()), (60.0, 2, 1));
}

#[test]
fn the_last_shift_of_the_day_serves_those_who_are_in_line() {
    // A job that is in progress, one in line, an urgent one that comes after the end, and when each ends.
    let cases = [
        ("8-20 1", "19:50", [15.0, 20.0, 731.0]),
        ("8-12 13-20 1", "11:50", [15.0, 76.0, 71.0]),
        ("8-12 13-20 1", "19:50", [15.0, 20.0, 731.0]),
        ("22:00-02:00 02:30-06:00 1", "01:50", [15.0, 46.0, 41.0]),
        ("22:00-02:00 02:30-06:00 1", "05:50", [15.0, 20.0, 971.0]),
        ("Mon-Thu 05:00-23:00 1, Fri 05:00-12:00 1", "Thu 22:50", [15.0, 20.0, 371.0]),
    ];
    for (roster, start, expected) in cases {
        for choose in [serving, |it: ResourceBuilder| serving(it.handover())] {
            let mut sim = starting(start);
            let clerk = staff(&sim, roster, choose);
            let late = at(&sim, 11, clerk.acquire().priority(-1).work(1));
            let jobs =
                [at(&sim, 0, clerk.acquire().work(15)), at(&sim, 5, clerk.acquire().work(5)), late];
            assert_eq!(ends(&mut sim, jobs), expected, "{roster} from {start}");
            assert_eq!(sim.report().warnings, [""; 0]);
        }
    }
}

#[test]
fn a_joint_request_that_is_in_line_is_served_too() {
    let mut sim = starting("19:50");
    let team = [(); 2].map(|()| staff(&sim, "8-20 1", serving));
    let jobs = [at(&sim, 0, team[0].acquire().work(15)), at(&sim, 5, acquire_all(&team).work(5))];
    assert_eq!(ends(&mut sim, jobs), [15.0, 20.0]);
}

#[test]
fn a_line_that_is_left_overnight_draws_a_warning_unless_that_is_meant() {
    let warnings = |sim: &mut Sim, roster, choose, second| {
        let clerk = staff(sim, roster, choose);
        let jobs = [at(sim, 0, clerk.acquire().work(15)), at(sim, second, clerk.acquire().work(5))];
        ends(sim, jobs);
        sim.report().warning_details
    };
    let [warning] = &warnings(&mut starting("19:50"), "8-20 1", |it| it, 5)[..] else { panic!() };
    assert_eq!((warning.cause, warning.affected), (Cause::WaitedOvernight, Some(1)));
    assert_says(warning, &["staff", "ServeQueue", "working hours"]);

    let builder = Sim::builder().unit(TimeUnit::Minute).start("19:50".parse().unwrap());
    assert_eq!(
        warnings(&mut builder.working_hours("8-20".parse().unwrap()).build(), "8-20 1", |it| it, 5),
        []
    );
    assert_eq!(warnings(&mut starting("19:50"), "8-20 1", |it| it.shrink(Shrink::Finish), 5), []);
    assert_eq!(warnings(&mut starting("19:50"), "8-20 1", |it| it, 700), []);
    assert_eq!(warnings(&mut starting("11:50"), "8-12 13-20 1", |it| it, 5), []);
}

/// The capacity at this hour of each of the first days, for a resource that is made on the day `made`.
fn days(roster: &str, start: &str, (made, hour): (u32, u32), count: u32) -> String {
    let mut sim = starting(start);
    sim.run_until(made * 1_440).unwrap();
    let staff = staff(&sim, roster, |it| it);
    let capacity = |day| {
        sim.run_until(day * 1_440 + hour * 60 + 1).map(|_| staff.capacity().to_string()).unwrap()
    };
    (made..count).map(capacity).collect()
}

#[test]
fn a_cycle_has_any_number_of_days_and_a_holiday_has_no_shift() {
    let cases = [
        ("2 on 2 off 06:00-18:00 1", "Wed 00:00", 7, "11001100110011"),
        ("2 on, 2 off 06:00-18:00 1, 2 off 2 on 06:00-18:00 2", "00:00", 7, "11221122112211"),
        ("2 days on 1 day off from 2026-03-03 3", "2026-03-02 00:00", 7, "03303303303303"),
        ("1 on 2 off 22:00-06:00 1", "00:00", 2, "01001001001001"),
        ("Mon-Fri 8-17 1, 1 on 2 off 8-17 +1", "Mon 00:00", 9, "21121011121110"),
        (
            "Mon-Fri 8-17 2, closed 2026-12-24 to 2026-12-28, 2027-01-01",
            "2026-12-21 00:00",
            9,
            "22200000222000",
        ),
        ("22:00-06:00 1; except 2026-12-24", "2026-12-21 00:00", 2, "11110111111111"),
        ("4, closed 2026-12-21 2020-01-01 9999-01-01", "2026-12-21 00:00", 0, "04444444444444"),
    ];
    for (roster, start, hour, expected) in cases {
        for made in [0, 5, 12] {
            assert_eq!(
                days(roster, start, (made, hour), 14),
                expected[made as usize..],
                "{roster}"
            );
        }
    }
    let year = days("Mon-Fri 8-17 1, closed 2026-01-01", "2026-01-01 00:00", (0, 9), 365);
    assert_eq!(year.matches('1').count(), 260);
}

#[test]
fn a_cycle_or_a_holiday_that_makes_no_sense_is_refused() {
    let wrong = [
        ("2 on 8-17 1", "both days on and days off"),
        ("2 on 2 off Mon 8-17 1", "weekdays as well"),
        ("2 on 2 off 8-17 1, Sat 9-13 1", "both cover"),
        ("8-17 1, closed Christmas", "whole dates"),
        ("8-17 1, closed 2026-12-26 to 2026-12-24", "ends before"),
        ("8-17 1, 2026-12-25 0", "`closed`"),
        ("99999999999 on 1 off 1", "days"),
    ];
    wrong.iter().for_each(|(text, says)| assert_says(text.parse::<Roster>().unwrap_err(), &[says]));
    let roster = "8-17 1, closed 2026-12-25".parse().unwrap();
    let error =
        starting("Mon 08:00").try_enter(|| Resource::rostered("staff", &roster)).unwrap_err();
    assert_says(error, &["\"staff\"", "start on a date"]);
}

#[test]
fn a_shift_ends_when_somebody_goes_off() {
    let roster = "06:00-14:00 1, 14:00-22:00 1, 10:00-12:00 +1";
    let cases: [(fn(_) -> _, _); 2] =
        [(|it| it, [12, 12, 22, 22]), (ResourceBuilder::handover, [14, 12, 14, 22])];
    for (choose, expected) in cases {
        let mut sim = starting("00:00");
        let clerk = staff(&sim, roster, choose);
        assert_eq!(clerk.shift_end(), None);
        let end = |hour: u32| {
            sim.run_until(60 * hour)
                .map(|_| clerk.shift_end().unwrap().as_f64() as u32 / 60)
                .unwrap()
        };
        assert_eq!([7, 11, 13, 15].map(end), expected);
    }
}

#[test]
fn an_unstaffed_night_has_overtime_and_no_utilisation() {
    let builder = Sim::builder().unit(TimeUnit::Minute).start("06:00".parse().unwrap());
    let mut sim = builder.period(480).cycle(1_440).build();
    at(&sim, 955, staff(&sim, "06:00-22:00 1", |it| it).acquire().work(10));
    sim.run_until(1_440).unwrap();
    assert_eq!(sim.report().by_period("staff.utilisation"), [Some(0.0), Some(5.0 / 480.0), None]);
    assert_eq!(sim.report().by_period("staff.overtime"), [0.0, 0.0, 5.0].map(Some));
}

#[test]
fn a_guard_tells_its_unit_and_a_broken_one_goes_to_nobody() {
    let mut sim = Sim::new();
    sim.spawn("foreman", async {
        let lathes = Resource::new("lathes", 4);
        let (first, second) = (lathes.acquire().await, lathes.acquire().await);
        let outage = lathes.break_down();
        assert_eq!((second.unit(), first.unit(), outage.unit()), (1, 0, Some(2)));
        drop(first);
        let mut third = lathes.acquire().await;
        assert_eq!((third.unit(), third.choose_unit(|unit| -(unit as i32))), (0, 3));
        let fourth = lathes.acquire().await;
        assert_eq!((fourth.unit(), lathes.break_down().unit()), (0, Some(0)));
        fourth.unit()
    });
    assert_says(sim.run().unwrap_err(), &["evicted from \"lathes\""]);
}
