use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::clinic;

const FILES: [&str; 4] = [
    "at,work,need\n2026-03-04T08:15:00.5+01:00,1h 30m,doctor\n4 Mar 2026 9:00 pm Z,\"1,234.5\",both",
    "Title\r\nat;work (s);need\r\n25/03/2026 08:15;1.234,5;médecin\r\n",
    "date\tat\twork\tneed\n2026-03-04\t23:59:59\t0:12:30\tnurse\n",
    "at (h),work,need\n1e3,PT1H,both\n",
];
const SPLINTERS: &str =
    "\"|\n|\r|,|;|:|.|-|+|/|(|)| |\0|é|\u{feff}|\u{2212}|0|9999|4294967295|e308|pm|T|h";

#[test]
fn a_damaged_file_gives_sound_values_or_an_error_that_names_it() {
    let splinters: Vec<_> = SPLINTERS.split('|').collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(6);
    let mut accepted = 0;
    for file in FILES.iter().cycle().take(20_000) {
        let mut bytes = file.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            let splinter = splinters[rng.random_range(0..splinters.len())];
            match rng.random_range(0..4) {
                0 => bytes[at] = rng.random(),
                1 => drop(bytes.remove(at)),
                _ => drop(bytes.splice(at..at, splinter.bytes())),
            }
        }
        match clinic(&bytes) {
            Ok(rows) => {
                accepted += 1;
                let sound = |value: f64| value.is_finite() && value >= 0.0;
                assert!(rows.iter().all(|row| sound(row.0) && sound(row.1)), "{bytes:?}");
                assert!(rows.is_sorted_by_key(|row| row.0), "{bytes:?}");
            }
            Err(error) => {
                let message = error.to_string();
                assert!(message.starts_with("log.csv") && !message.contains(char::is_control));
            }
        }
    }
    assert!(accepted > 500, "only {accepted} files got as far as their values");
}
