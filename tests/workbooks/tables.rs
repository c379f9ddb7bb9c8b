//! Random tables for each reader. Some have a fault.

use crate::writing::{Cell, Cell::*, Grid};
use meanwhile::Stream;

fn row(headings: &[&'static str]) -> Vec<Cell> {
    headings.iter().map(|it| Text(it)).collect()
}

/// Perhaps with a fault in the last column, and perhaps away from the sheet's corner.
fn placed(mut rows: Vec<Vec<Cell>>, random: &Stream) -> Grid {
    if random.chance(0.25) {
        let faults =
            [Error("NA()", "#N/A"), Error("1/0", "#DIV/0!"), Blank, Text("many"), Number(-2.0)];
        *rows.last_mut().unwrap().last_mut().unwrap() = random.choose(&faults);
    }
    let (above, left) = (random.choose(&[0, 0, 1, 3]), random.choose(&[0, 0, 1, 2]));
    let blanks = vec![vec![Blank; rows[0].len()]; above];
    Grid(blanks.into_iter().chain(rows).map(|row| [vec![Blank; left], row].concat()).collect())
}

pub fn log(random: &Stream) -> Grid {
    let (form, mut minute) = (random.uniform(0..3), 1_200);
    let mut rows = vec![row(&[if form == 1 { "date" } else { "note" }, "at", "need", "work"])];
    for place in 0..random.uniform(2..9) {
        let before = minute;
        minute += random.choose(&[1, 60, 120, 240, 1_440 - minute % 1_440]);
        let is_same_day = place > 0 && before / 1_440 == minute / 1_440;
        let [first, at] = match form {
            0 => [Text("seen"), Moment(minute)],
            1 => {
                [if is_same_day { Above } else { Date(1 + minute / 1_440) }, Clock(minute % 1_440)]
            }
            _ => [Text("seen"), Number(f64::from(minute) + 0.125)],
        };
        let need = if place > 0 && random.chance(0.4) {
            Above
        } else {
            Text(random.choose(&["nurse", "doctor"]))
        };
        let minutes = random.uniform(1..1_400);
        let work =
            [Number(f64::from(minutes) / 8.0 + 0.125), Duration(minutes * 3), Clock(minutes)];
        rows.push(vec![first, at, need, random.choose(&work)]);
    }
    placed(rows, random)
}

pub fn rates(random: &Stream) -> Grid {
    let (form, first) = (random.uniform(0..6), random.uniform(20..25) * 60);
    let headings: [&[_]; 6] = [
        &["time", "rate"],
        &["from", "to", "rate"],
        &["date", "time", "calls per hour"],
        &["day", "from", "to", "rate"],
        &["time", "mean gap (min)"],
        &["t", "mean_iat"],
    ];
    let mut rows = vec![row(headings[form])];
    for place in 0..random.uniform(2..5) {
        let (minute, morning) = (first + 60 * place, 480 + 240 * (place % 2));
        let is_same_day = place > 0 && minute % 1_440 > 0;
        let mut cells = match form {
            0 => vec![Moment(minute)],
            1 => vec![Moment(minute), Moment(minute + 60)],
            2 => vec![
                if is_same_day { Above } else { Date(1 + minute / 1_440) },
                Clock(minute % 1_440),
            ],
            3 => vec![
                [Text("Mon"), Above, Text("Tue"), Above][place as usize].clone(),
                Clock(morning),
                Clock(morning + 240),
            ],
            4 => vec![Clock(minute % 1_440)],
            _ => vec![Number(f64::from(90 * place))],
        };
        cells.push(match random.uniform(0..4) {
            0 if place > 0 => Above,
            1 if form == 4 => Duration(12),
            _ => Number(random.choose(&[12.0, 7.5, 1.125])),
        });
        rows.push(cells);
    }
    placed(rows, random)
}

pub fn scenarios(random: &Stream) -> Grid {
    let mut rows = vec![row(&["scenario", "exam-time", "exam", "cubicles"])];
    for (place, name) in ["a", "b", "c"].into_iter().enumerate() {
        let time = random.choose(&[Number(12.125), Text("exponential(9)"), Blank, Nothing]);
        let count = || Number(random.uniform(1..6).into());
        let is_free = place > 0 && !matches!(rows[place][3], Left);
        let [exam, cubicles] = match random.uniform(0..3) {
            0 if is_free => [Above, count()],
            1 => [count(), Left],
            _ => [count(), count()],
        };
        rows.push(vec![Text(name), time, exam, cubicles]);
    }
    placed(rows, random)
}

pub fn config(random: &Stream) -> Grid {
    let mut rows = Vec::from_iter(random.chance(0.7).then(|| row(&["parameter", "value"])));
    let time =
        |minutes: u32| random.choose(&[Duration(minutes), Clock(minutes), Number(minutes.into())]);
    rows.extend([
        vec![Text("start"), random.choose(&[Clock(480), Moment(1_440), Moment(1_920)])],
        vec![Text("warm-up"), time(600)],
        vec![Text("close"), time(random.choose(&[1_020, 1_380]))],
        vec![Text("exam-time"), Number(16.125)],
        vec![Text("exam"), Number(5.0)],
        vec![Text("cubicles"), random.choose(&[Number(2.0), Above])],
    ]);
    placed(rows, random)
}
