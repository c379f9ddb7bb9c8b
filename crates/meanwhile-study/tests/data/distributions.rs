use meanwhile::{Sim, Stream, TimeUnit, stream};
use meanwhile_study::data::Distribution;

fn draws(draw: impl Fn(&Stream) -> f64) -> Vec<f64> {
    let sim = Sim::builder().unit(TimeUnit::Minute).build();
    sim.enter(|| (0..200).map(|_| draw(&stream("x"))).collect())
}

fn draws_of(text: &str) -> Vec<f64> {
    let distribution: Distribution = text.parse().unwrap();
    let again: Distribution = distribution.to_string().parse().unwrap();
    assert_eq!(again, distribution);
    draws(|stream| again.draw(stream))
}

#[test]
fn each_draws_as_the_streams_own_method_does_and_prints_as_it_parses() {
    type Draw = fn(&Stream) -> f64;
    let cases: [(&str, Draw); 14] = [
        (" 12.5", |_| 12.5),
        ("exponential(3)", |it| it.exponential(3)),
        ("Exp(rate = 0.25)", |it| it.exponential(4)),
        ("gamma(2, 1.5)", |it| it.gamma(2, 1.5)),
        ("gamma(mean=8, sd=4)", |it| it.gamma(4, 2)),
        ("weibull(scale=10, shape=2)", |it| it.weibull(2, 10)),
        ("log-normal(mean=30, variance=4)", |it| it.log_normal(30, 2)),
        ("triangular(4, 5, 9)", |it| it.triangular(4, 5, 9)),
        ("gamma(2, 1.5, shift=10)", |it| it.gamma(2, 1.5) + 10.0),
        ("exponential(3, shift=10, max=12)", |it| {
            it.truncated(..=12.0, |it| it.exponential(3) + 10.0)
        }),
        ("poisson(4)", |it| it.poisson(4) as f64),
        ("normal(1, 2, min=0)", |it| it.truncated(0.0.., |it| it.normal(1, 2))),
        ("truncated(uniform(0, 9), max=5)", |it| it.truncated(..=5.0, |it| it.uniform(0.0..9.0))),
        ("truncated(exponential(3, min=1), max=4)", |it| {
            it.truncated(1.0..=4.0, |it| it.exponential(3))
        }),
    ];
    for (text, draw) in cases {
        assert_eq!(draws_of(text), draws(draw), "{text}");
    }
    let by_logs = draws(|it| it.log_normal(1.5_f64.exp(), (3_f64.exp() * 1_f64.exp_m1()).sqrt()));
    assert!(
        draws_of("lognormal(mu=1, sigma=1)")
            .iter()
            .zip(by_logs)
            .all(|(a, b)| (a / b - 1.0).abs() < 1e-12)
    );
}

#[test]
fn a_column_is_drawn_from_in_the_models_unit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a, (b).csv");
    std::fs::write(&path, "in,out,Work (s),n\n08:00,08:10,90,4\n09:00,09:30,,6\n").unwrap();
    let values = |rest: &str| {
        let mut values = draws_of(&format!("samples(\"{}\", {rest})", path.display()));
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    };
    assert_eq!(values("n"), [4.0, 6.0]);
    assert_eq!(values("n, min=5"), [6.0]);
    assert_eq!(values("work, where=n=4, where=in=08:00"), [1.5]);
    assert_eq!(values("work, blanks=skip"), [1.5]);
    assert_eq!(values("in, end=out"), [10.0, 30.0]);
    let error =
        format!("samples(\"{}\", work)", path.display()).parse::<Distribution>().unwrap_err();
    assert!(error.to_string().contains("blanks=skip"), "{error}");
}

#[test]
fn a_bad_first_value_is_not_taken_for_a_lone_columns_heading() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("work.csv");
    let read = |top: &str| {
        std::fs::write(&path, format!("{top}\n3.5\n4.5\n")).unwrap();
        format!("samples(\"{}\")", path.display()).parse::<Distribution>()
    };
    for first in ["about 2.7", "２．７", "n/a", "inf", "#DIV/0!"] {
        let error = read(&format!("work\n{first}")).unwrap_err().to_string();
        assert!(error.contains("row 2"), "{first}: {error}");
    }
    for top in ["Week 12\nwork", "x1", "# made in 2026\nx1"] {
        assert!(read(top).is_ok(), "{top}");
    }
}

#[test]
fn a_wrong_one_says_what_is_wanted() {
    for (text, says) in [
        ("gama(2, 3)", "gamma(2, 1.5)"),
        ("gamma(2)", "gamma(shape, scale)"),
        ("gamma(2, 1,5)", "too many values"),
        ("gamma(2, 3", "not a distribution"),
        ("exponential(-3)", "above zero"),
        ("exponential(3min)", "model's unit"),
        ("exponential(3, mean=4)", "twice"),
        ("normal(1, sigma=2)", "normal(mean, sd)"),
        ("triangular(5, 4, 9)", "least to greatest"),
        ("normal(0, 1, min=9)", "next to nothing"),
        ("exponential(1, min=2, max=1)", "next to nothing"),
        ("NaN", "not a distribution"),
        ("lognormal(mu=900, sigma=1)", "too large"),
        ("samples(nowhere.csv)", "cannot be read"),
    ] {
        let error = text.parse::<Distribution>().unwrap_err().to_string();
        assert!(error.contains(says), "{text}: {error}");
    }
}
