use meanwhile_study::data::{Empirical, EmpiricalError};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

#[test]
fn draws_follow_the_piecewise_linear_distribution() {
    const DRAWS: usize = 20_000;
    let empirical = Empirical::new([10.0, 0.0, 2.0]).unwrap();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut draws: Vec<f64> = (0..DRAWS).map(|_| rng.sample(&empirical)).collect();
    draws.sort_by(f64::total_cmp);
    let cdf = |x: f64| if x < 2.0 { x / 4.0 } else { 0.5 + (x - 2.0) / 16.0 };
    let gaps = draws.iter().enumerate().map(|(i, &x)| (cdf(x) - i as f64 / DRAWS as f64).abs());
    // Kolmogorov's critical value at the 1% level.
    assert!(gaps.fold(0.0, f64::max) < 1.63 / (DRAWS as f64).sqrt());
}

#[test]
fn extreme_samples_are_handled() {
    assert_eq!(Empirical::new([0.1]).unwrap().quantile(0.3), 0.1);
    let widest = Empirical::new([f64::MIN, f64::MAX]).unwrap();
    assert_eq!([0.0, 0.5, 1.0].map(|p| widest.quantile(p)), [f64::MIN, 0.0, f64::MAX]);
    assert_eq!(Empirical::new([]), Err(EmpiricalError::Empty));
    assert_eq!(Empirical::new([1.0, f64::NAN]), Err(EmpiricalError::NotFinite(1)));
}

#[test]
fn draws_are_the_same_on_every_system() {
    let empirical = Empirical::new([0.1, 0.7, 2.3, 45.0]).unwrap();
    let draws = Xoshiro256PlusPlus::seed_from_u64(1).sample_iter(&empirical).take(10_000);
    let digest = draws.fold(0_u64, |sum, draw| sum.rotate_left(7).wrapping_add(draw.to_bits()));
    assert_eq!(digest, 0x35ade2a6327c3598);
}
