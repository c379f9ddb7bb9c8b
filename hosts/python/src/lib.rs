//! An M/M/1 queue that asks Python whether to admit each arrival.

use meanwhile::prelude::*;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

async fn customer(server: Resource, service: f64) {
    level("present").add(1);
    server.acquire().work(service).await;
    level("present").add(-1);
}

async fn door(admit: Port<usize, bool>, arrival_rate: f64, service_rate: f64) {
    let server = Resource::new("server", 1);
    loop {
        pause(stream("arrivals").exponential(1.0 / arrival_rate)).await;
        // Drawn before the decision, so that every policy meets the same customers.
        let service = stream("service").exponential(1.0 / service_rate);
        if admit.ask(server.in_use() + server.queue_len()).await {
            spawn("customer", customer(server.clone(), service));
        }
    }
}

/// One run of the queue. It stays on the thread that made it, since a `Sim` is not `Send`.
#[pyclass(unsendable, module = "admission._model")]
struct Queue {
    sim: Sim,
    admit: Port<usize, bool>,
    present: Level,
}

#[pymethods]
impl Queue {
    #[new]
    fn new(arrival_rate: f64, service_rate: f64, seed: u64) -> Self {
        let sim = Sim::builder().seed(seed).build();
        let (admit, present) = sim.enter(|| (Port::new("admit"), level("present")));
        sim.spawn("door", door(admit.clone(), arrival_rate, service_rate));
        Self { sim, admit, present }
    }

    /// Runs to the next arrival. Returns how many customers it finds, and the time that
    /// customers have spent in the system since the last call.
    fn next_arrival(&mut self) -> PyResult<(usize, f64)> {
        self.sim.run().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let found = self.admit.question().ok_or_else(|| PyRuntimeError::new_err("no arrival"))?;
        let customer_time = self.present.integral();
        self.present.reset();
        Ok((found, customer_time))
    }

    /// Admits the arrival at the door, or turns it away.
    fn decide(&self, admit: bool) {
        self.admit.answer(admit);
    }

    /// The simulated time.
    #[getter]
    fn now(&self) -> f64 {
        self.sim.now().as_f64()
    }
}

#[pymodule]
mod _model {
    #[pymodule_export]
    use super::Queue;
}
