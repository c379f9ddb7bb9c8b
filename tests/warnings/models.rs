//! Sound and unsound models whose load is known. Time is in hours, from the midnight that starts a Monday.

use meanwhile::day::{Rates, Roster};
use meanwhile::prelude::*;

/// Arrivals in a week.
const WEEKLY: f64 = 1_000.0;
const WEEK: f64 = 168.0;

/// When people come, and when they are served.
#[derive(Clone, Copy, Debug)]
pub enum Hours {
    /// Both at all times.
    Steady,
    /// They come at all times, and are served from 08:00 to 18:00.
    Nights,
    /// The same, on weekdays only.
    Weekends,
    /// Both on weekdays from 06:00 to 22:00.
    Plant,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// A resource with this many units.
    Desk(usize),
    /// A desk that keeps a third of its staff when it would be shut.
    Skeleton,
    /// A desk at which a tenth of the customers are less urgent.
    Priorities,
    /// A machine that is broken for a tenth of the time.
    Breakdowns,
    /// Each job needs a machine, and keeps it while it waits for the one operator.
    Operator,
    /// A store of jobs, with this many clerks.
    Inbox(usize),
    /// A store of jobs, which an oven takes in batches of this size.
    Oven(usize),
    /// A bay, from which a lorry takes what it can after each so many hours.
    Lorry(u32),
    /// A store of this many vans, which customers take and bring back.
    Fleet(usize),
    /// A tank that a tanker tops up each day, and that cars draw from.
    Tank,
    /// A container of work, which a pump empties.
    Vat,
    /// A store of parts, which is ordered up to 200 when it is down to 60. It has no load.
    Stock,
    /// Twenty machines, most of which wait for the one fitter. It has no load.
    ClosedLoop,
}

impl Hours {
    fn of_arrivals(self) -> (&'static str, f64) {
        match self {
            Self::Plant => self.of_service(),
            _ => Self::Steady.of_service(),
        }
    }

    /// As a roster has them, and how many there are in a week.
    fn of_service(self) -> (&'static str, f64) {
        match self {
            Self::Steady => ("00:00-24:00", WEEK),
            Self::Nights => ("08:00-18:00", 70.0),
            Self::Weekends => ("Mon-Fri 08:00-18:00", 50.0),
            Self::Plant => ("Mon-Fri 06:00-22:00", 80.0),
        }
    }

    fn staffed(self, name: &str, units: usize) -> Resource {
        let roster: Roster = format!("{} {units}", self.of_service().0).parse().unwrap();
        Resource::builder(name, 0).roster(&roster).shrink(Shrink::Evict).build()
    }

    /// For servers who follow no roster, and so tell the library nothing of their hours.
    async fn until_open(self) {
        let is_open = |hour: u32| match self {
            Self::Steady => true,
            Self::Nights => (8..18).contains(&(hour % 24)),
            Self::Weekends => (8..18).contains(&(hour % 24)) && hour % 168 < 120,
            Self::Plant => (6..22).contains(&(hour % 24)) && hour % 168 < 120,
        };
        let hour = now().as_f64() as u32;
        if !is_open(hour) {
            pause_until((hour..).find(|hour| is_open(*hour)).unwrap()).await;
        }
    }
}

/// Each arrival is an agent, whose time inside is recorded.
fn arrive<F: Future + 'static>(hours: Hours, visit: impl Fn() -> F + 'static) {
    let (when, weekly_hours) = hours.of_arrivals();
    let mut arrivals =
        Rates::per_hour([(when, WEEKLY / weekly_hours)]).unwrap().arrivals("arrivals");
    spawn("door", async move {
        while arrivals.next().await {
            let (visit, arrived) = (visit(), now());
            spawn("customer", async move {
                visit.await;
                tally("stay").record(now() - arrived);
            });
        }
    });
}

/// An agent that does `step` for ever.
fn repeat<F: Future + 'static>(name: &str, step: impl Fn() -> F + 'static) {
    spawn(name, async move {
        loop {
            step().await;
        }
    });
}

/// `load` is the work that arrives, over the work that can be done.
pub fn build(kind: Kind, hours: Hours, load: f64) {
    let mean = load * hours.of_service().1 / WEEKLY;
    let service = move |scale: f64| stream("service").exponential(mean * scale);
    match kind {
        Kind::Desk(units) => {
            let desk = hours.staffed("desk", units);
            arrive(hours, move || desk.acquire().work(service(units as f64)));
        }
        Kind::Skeleton => {
            let (when, open) = hours.of_service();
            let desk = Resource::rostered("desk", &format!("1, {when} +2").parse().unwrap());
            arrive(hours, move || desk.acquire().work(service((WEEK + 2.0 * open) / open)));
        }
        Kind::Priorities => {
            let desk = hours.staffed("desk", 1);
            let priority = || u8::from(stream("priority").chance(0.1));
            arrive(hours, move || desk.acquire().priority(priority()).work(service(1.0)));
        }
        Kind::Breakdowns => {
            let machine = hours.staffed("machine", 1);
            let same = machine.clone();
            arrive(hours, move || same.acquire().work(service(0.9)));
            spawn("faults", async move {
                loop {
                    pause(stream("lives").exponential(18)).await;
                    let _outage = machine.break_down();
                    pause(stream("repairs").exponential(2)).await;
                }
            });
        }
        Kind::Operator => {
            let (machines, operator) = (Resource::new("machines", 2), hours.staffed("operator", 1));
            arrive(hours, move || {
                let (machine, work) = (machines.acquire(), operator.acquire().work(service(1.0)));
                async move {
                    let _machine = machine.await;
                    work.await;
                }
            });
        }
        Kind::Inbox(clerks) => serve_store(hours, clerks, 1, move || service(clerks as f64)),
        Kind::Oven(batch) => serve_store(hours, 1, batch, move || mean * batch as f64),
        Kind::Lorry(gap) => {
            let (bay, room) = (Store::new("bay"), WEEKLY * f64::from(gap) / WEEK / load);
            let same = bay.clone();
            arrive(hours, move || same.put(()));
            spawn("lorry", async move {
                loop {
                    pause(gap).await;
                    (0..room as usize).for_each(|_| _ = bay.try_get());
                }
            });
        }
        Kind::Fleet(size) => {
            let vans = Store::new("vans");
            (0..size).for_each(|van| vans.try_put(van).unwrap());
            arrive(hours, move || {
                let vans = vans.clone();
                async move {
                    let van = vans.get().await;
                    hours.until_open().await;
                    pause(service(size as f64)).await;
                    vans.put(van).await;
                }
            });
        }
        Kind::Tank => {
            let delivery = 40.0 * WEEKLY / 7.0 / load;
            let tank = Container::builder("tank", 2.0 * delivery).level(delivery).build();
            let same = tank.clone();
            arrive(hours, move || same.get(stream("fuel").uniform(20..=60)));
            spawn("tanker", async move {
                loop {
                    pause(24).await;
                    tank.put(delivery.min(tank.room())).await;
                }
            });
        }
        Kind::Vat => {
            let vat = Container::new("vat", f64::INFINITY);
            let same = vat.clone();
            arrive(hours, move || same.put(stream("loads").uniform(0.1..0.5)));
            repeat("pump", move || {
                let load = vat.get(0.3);
                async move {
                    load.await;
                    hours.until_open().await;
                    pause(mean).await;
                }
            });
        }
        Kind::Stock => {
            let parts = Store::new("parts");
            let same = parts.clone();
            arrive(hours, move || same.get());
            spawn("buyer", async move {
                loop {
                    if parts.len() <= 60 {
                        (parts.len()..200).for_each(|_| parts.try_put(()).unwrap());
                    }
                    pause(4).await;
                }
            });
        }
        Kind::ClosedLoop => {
            let fitter = hours.staffed("fitter", 1);
            for _ in 0..20 {
                let fitter = fitter.clone();
                repeat("machine", move || {
                    let repair = fitter.acquire().work(service(1.0));
                    meanwhile_tests::after(stream("lives").exponential(mean * 5.0), repair)
                });
            }
        }
    }
}

fn serve_store(
    hours: Hours,
    servers: usize,
    batch: usize,
    service: impl Fn() -> f64 + Copy + 'static,
) {
    let inbox = Store::new("inbox");
    let same = inbox.clone();
    arrive(hours, move || same.put(()));
    for _ in 0..servers {
        let inbox = inbox.clone();
        repeat("server", move || {
            let jobs = inbox.get_many(batch);
            async move {
                jobs.await;
                hours.until_open().await;
                pause(service()).await;
            }
        });
    }
}
