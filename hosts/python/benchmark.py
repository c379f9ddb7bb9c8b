"""Steps a second of both environments, under the optimal policy and with no wrappers."""

import argparse
import statistics
import time

import theory
from admission import ADMIT, REJECT, AdmissionEnv
from simpy_env import SimPyAdmissionEnv


def steps_a_second(env: AdmissionEnv, steps: int) -> float:
    threshold = theory.optimal_threshold(env.parameters)
    present, _ = env.reset(seed=0)
    # Processor time leaves out the time that other programs take.
    start = time.process_time()
    for _ in range(steps):
        present = env.step(ADMIT if present < threshold else REJECT)[0]
    return steps / (time.process_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=200_000, help="in each of 7 rounds")
    steps = parser.parse_args().steps
    if steps < 1:
        parser.error("--steps must be at least 1")

    # The two take turns, so that a change in the machine's load falls on both.
    envs = (AdmissionEnv(), SimPyAdmissionEnv())
    rounds = [[steps_a_second(env, steps) for env in envs] for _ in range(7)]
    meanwhile, simpy = map(statistics.median, zip(*rounds, strict=True))
    print(f"meanwhile {meanwhile:>11,.0f} steps a second")
    print(f"SimPy     {simpy:>11,.0f} steps a second")
    print(f"ratio     {meanwhile / simpy:>11.1f}")


if __name__ == "__main__":
    main()
