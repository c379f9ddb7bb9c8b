"""The same environment, with SimPy in place of the Rust model."""

import random

import simpy
from simpy.events import ProcessGenerator

from admission import AdmissionEnv


class SimPyQueue:
    def __init__(self, arrival_rate: float, service_rate: float, seed: int) -> None:
        self.arrival_rate, self.service_rate = arrival_rate, service_rate
        self.rng = random.Random(seed)
        self.sim = simpy.Environment()
        self.server = simpy.Resource(self.sim)
        self.present = 0
        self.time_held = 0.0
        self.last_change = 0.0

    def add_present(self, change: int) -> None:
        now = self.sim.now
        self.time_held += self.present * (now - self.last_change)
        self.present += change
        self.last_change = now

    def customer(self, service: float) -> ProcessGenerator:
        self.add_present(1)
        with self.server.request() as request:
            yield request
            yield self.sim.timeout(service)
        self.add_present(-1)

    def next_arrival(self) -> tuple[int, float]:
        self.sim.run(until=self.sim.timeout(self.rng.expovariate(self.arrival_rate)))
        self.add_present(0)
        time_held, self.time_held = self.time_held, 0.0
        return self.present, time_held

    def decide(self, admit: bool) -> None:
        service = self.rng.expovariate(self.service_rate)
        if admit:
            self.sim.process(self.customer(service))

    @property
    def now(self) -> float:
        return self.sim.now


class SimPyAdmissionEnv(AdmissionEnv):
    def make_model(self, seed: int) -> SimPyQueue:
        return SimPyQueue(self.parameters.arrival_rate, self.parameters.service_rate, seed)
