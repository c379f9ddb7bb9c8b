//! The two extremes of loyalty, against queueing theory. The seating rule has conformance cases.

#[allow(dead_code)]
#[path = "../../examples/barbers.rs"]
mod example;

use crate::runs::{Runs, erlang_wait};
use meanwhile_lab::ErrorKind;
use meanwhile_tests::assert_says;

fn runs(loyal: f64) -> Runs {
    Runs::new(&example::model(), &format!("--loyal {loyal} --warm-up 2000 --until 100000"), 30)
}

#[test]
fn with_no_loyalty_the_shop_is_one_queue() {
    runs(0.0).metric("casual_wait.mean").assert_mean(erlang_wait(10.0, 20.0, 3), 0.1);
}

#[test]
fn with_full_loyalty_each_barber_has_a_queue() {
    runs(1.0).metric("loyal_wait.mean").assert_mean(erlang_wait(30.0, 20.0, 1), 0.1);
}

#[test]
fn a_share_above_one_is_bad_input() {
    let error = example::model().scenario(["--loyal=50"]).unwrap().run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert_says(error, &["--loyal", "from 0 to 1"]);
}
