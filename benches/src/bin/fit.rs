//! Times a fit of all seven families to a million values, beside a sort of the same.

use anyhow::{Result, ensure};
use meanwhile::prelude::*;
use meanwhile_lab::Fit;
use meanwhile_lab::data::Distribution;
use std::time::Instant;

fn main() -> Result<()> {
    for text in ["gamma(2, 1.5)", "lognormal(30, 20)", "triangular(4, 5, 9)"] {
        let distribution: Distribution = text.parse()?;
        let mut values = Sim::new()
            .enter(|| Vec::from_iter((0..1_000_000).map(|_| distribution.draw(&stream("x")))));
        let began = Instant::now();
        let fit = Fit::new(&values)?;
        let (fitting, began) = (began.elapsed().as_secs_f64(), Instant::now());
        values.sort_by(f64::total_cmp);
        let sorts = fitting / began.elapsed().as_secs_f64();
        let found = &fit.candidates()[0];
        println!("{text}: {fitting:.1} s, or {sorts:.0} sorts, for {}", found.distribution);
        ensure!(text.starts_with(found.name), "it found another family");
    }
    Ok(())
}
