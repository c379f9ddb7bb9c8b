"""The models in SimPy 4. `compare one simpy WORKLOAD` runs this with the parameters as JSON."""

import gc
import json
import random
import sys
import time
from pathlib import Path
from random import expovariate

import simpy


class Tally:
    def __init__(self):
        self.count = self.reneged = 0
        self.sum = self.end = 0.0

    def record(self, value, now):
        self.count += 1
        self.sum += value
        self.end = now

    def outcome(self):
        mean = self.sum / self.count
        return {"count": self.count, "reneged": self.reneged, "mean": mean, "end": self.end}


def mm1(env, tally, delays, customers):
    line = simpy.Store(env)
    arrival_rate, service_rate = 1 / delays["gap"], 1 / delays["service"]

    def source():
        for _ in range(customers):
            yield env.timeout(expovariate(arrival_rate))
            yield line.put((env.now, expovariate(service_rate)))

    def server():
        while True:
            arrived, service = yield line.get()
            yield env.timeout(service)
            tally.record(env.now - arrived, env.now)

    env.process(source())
    env.process(server())


def arrivals(env, delays, customers, customer):
    arrival_rate, service_rate = 1 / delays["gap"], 1 / delays["service"]
    for _ in range(customers):
        yield env.timeout(expovariate(arrival_rate))
        env.process(customer(expovariate(service_rate)))


def shop(env, tally, delays, customers):
    counter = simpy.Resource(env)

    def customer(service):
        arrived = env.now
        with counter.request() as turn:
            yield turn
            yield env.timeout(service)
        tally.record(env.now - arrived, env.now)

    env.process(arrivals(env, delays, customers, customer))


def renege(env, tally, delays, customers):
    counter = simpy.Resource(env)
    give_up_rate = 1 / delays["patience"]

    def customer(service):
        arrived = env.now
        with counter.request() as turn:
            happened = yield turn | env.timeout(expovariate(give_up_rate))
            if turn in happened:
                yield env.timeout(service)
            else:
                tally.reneged += 1
        tally.record(env.now - arrived, env.now)

    env.process(arrivals(env, delays, customers, customer))


def hold(env, tally, delays, agents, pauses):
    supply = iter(range(pauses))
    rate = 1 / delays["pause"]

    def holder():
        for _ in supply:
            yield env.timeout(expovariate(rate))
        tally.record(env.now, env.now)

    for _ in range(agents):
        env.process(holder())


def ring(env, tally, delays, agents, passes):
    signals = [env.event() for _ in range(agents)]
    pause = delays["ring"]

    def passer(seat):
        neighbour = (seat + 1) % agents
        while True:
            yield signals[seat]
            signals[seat] = env.event()
            yield env.timeout(pause)
            tally.record(seat, env.now)
            if tally.count == passes:
                return
            signals[neighbour].succeed()

    for seat in range(agents):
        env.process(passer(seat))
    signals[0].succeed()


def jobshop(env, tally, delays, jobs):
    stations = [(simpy.Resource(env, machines), 1 / mean) for machines, mean in delays["stations"]]
    routes, shares = zip(*delays["routes"])
    arrival_rate = 1 / delays["gap"]

    def job(route):
        arrived = env.now
        for index in route:
            station, rate = stations[index]
            with station.request() as machine:
                yield machine
                yield env.timeout(expovariate(rate))
        tally.record(env.now - arrived, env.now)

    def source():
        for _ in range(jobs):
            yield env.timeout(expovariate(arrival_rate))
            env.process(job(random.choices(routes, shares)[0]))

    env.process(source())


MODELS = {model.__name__: model for model in (mm1, shop, renege, hold, ring, jobshop)}


def simulate(delays, model, **sizes):
    env, tally = simpy.Environment(), Tally()
    MODELS[model](env, tally, delays, **sizes)
    env.run()
    return tally.outcome()


def peak_mb():
    status = Path("/proc/self/status")
    for line in status.read_text().splitlines() if status.exists() else []:
        if line.startswith("VmHWM:"):
            return int(line.split()[1]) * 1024 / 1e6
    return None


def main():
    request = json.loads(sys.argv[1])
    random.seed(1)
    start = time.perf_counter_ns()
    outcome = simulate(request["delays"], **request["model"])
    gc.collect()  # The model holds cycles, and freeing it is part of the cost.
    ns_each = (time.perf_counter_ns() - start) / request["size"]
    print(json.dumps({"ns_each": ns_each, "peak_mb": peak_mb(), "outcome": outcome}))


if __name__ == "__main__":
    main()
