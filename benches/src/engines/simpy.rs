//! Runs the SimPy models in a Python process.

use crate::Measurement;
use crate::workload::{
    MEAN_GAP, MEAN_PATIENCE, MEAN_PAUSE, MEAN_SERVICE, Model, RING_PAUSE, ROUTES, STATIONS,
};
use anyhow::{Context, Result, ensure};
use serde_json::json;
use std::process::{Command, Stdio};

const MODELS: &str = include_str!("../../simpy/models.py");

pub fn is_installed() -> bool {
    let probe = python("import simpy; assert simpy.__version__.startswith('4.')").output();
    probe.is_ok_and(|output| output.status.success())
}

pub fn measure(model: Model) -> Result<Measurement> {
    ensure!(is_installed(), "python3 cannot import SimPy 4: run `python3 -m pip install simpy`");
    let request = json!({
        "model": model,
        "size": model.size(),
        "delays": {
            "gap": MEAN_GAP,
            "service": MEAN_SERVICE,
            "patience": MEAN_PATIENCE,
            "pause": MEAN_PAUSE,
            "ring": RING_PAUSE,
            "stations": STATIONS,
            "routes": ROUTES,
        },
    });
    let output = python(MODELS).arg(request.to_string()).stderr(Stdio::inherit()).output();
    let output = output.context("cannot start python3")?;
    ensure!(output.status.success(), "the SimPy model failed ({})", output.status);
    serde_json::from_slice(&output.stdout).context("cannot read the SimPy model's result")
}

fn python(program: &str) -> Command {
    let mut command = Command::new("python3");
    command.args(["-c", program]);
    command
}
