//! One barber and a stream of customers. The resource measures itself.

use meanwhile::prelude::*;

async fn customer(barber: Resource, haircut: f64) {
    let _chair = barber.acquire().await;
    pause(haircut).await;
}

fn main() -> Result<(), meanwhile::Error> {
    let mut sim = Sim::new();
    sim.spawn("door", async {
        let barber = Resource::new("barber", 1);
        loop {
            pause(stream("arrivals").exponential(1.25)).await; // the mean
            spawn("customer", customer(barber.clone(), stream("haircuts").exponential(1.0)));
        }
    });
    sim.run_until(10_000)?;
    println!("{}", sim.report()); // waits, queue length, utilisation: no statistics code
    Ok(())
}
