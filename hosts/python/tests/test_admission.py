import math
import statistics
from dataclasses import asdict
from typing import Any

import gymnasium
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env

import theory
from admission import ADMIT, REJECT, AdmissionEnv, Parameters
from learn import learn
from simpy_env import SimPyAdmissionEnv

DEFAULT = Parameters()
# No figure here is 1, so a rate mistaken for a mean, or a factor left out, would show.
OTHER = Parameters(arrival_rate=6, service_rate=4, reward=6, holding_cost=2, capacity=6)

both = pytest.mark.parametrize("kind", [AdmissionEnv, SimPyAdmissionEnv])


def episode(
    env: AdmissionEnv, seed: int | None, threshold: int = 3, steps: int = 200
) -> list[tuple[int, float, float]]:
    """Each step's observation, reward and time."""
    present, _ = env.reset(seed=seed)
    history = []
    for _ in range(steps):
        present, reward, _, _, info = env.step(ADMIT if present < threshold else REJECT)
        history.append((present, reward, info["time"]))
    return history


@pytest.mark.parametrize("name", ["Admission-v0", EnvSpec("SimPy-v0", SimPyAdmissionEnv)])
def test_check_env_passes(name: str | EnvSpec) -> None:
    check_env(gymnasium.make(name).unwrapped)


def test_reward_rate_matches_a_worked_case() -> None:
    # At a load of 2, M/M/1/2 holds 0, 1 and 2 customers for 1/7, 2/7 and 4/7 of the time.
    assert theory.reward_rate(DEFAULT, 2) == pytest.approx(7.5 * 2 * 3 / 7 - 10 / 7)


@pytest.mark.parametrize("p", [DEFAULT, OTHER, Parameters(arrival_rate=1), Parameters(reward=0.5)])
def test_naors_threshold_earns_the_most(p: Parameters) -> None:
    assert theory.optimal_threshold(p) == max(range(30), key=lambda n: theory.reward_rate(p, n))


@both
@pytest.mark.parametrize(("p", "threshold"), [(DEFAULT, 1), (DEFAULT, 2), (OTHER, 3), (OTHER, 99)])
def test_long_run_reward(kind: type[AdmissionEnv], p: Parameters, threshold: int) -> None:
    env = kind(**asdict(p))
    runs = [episode(env, seed, threshold, steps=10_000) for seed in range(20)]
    rates = [sum(reward for _, reward, _ in run) / run[-1][2] for run in runs]
    expected = theory.reward_rate(p, min(threshold, p.capacity))
    margin = 4 * statistics.stdev(rates) / math.sqrt(len(rates))
    assert abs(statistics.mean(rates) - expected) < margin < 0.03 * expected


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("p", [DEFAULT, OTHER])
def test_learner_finds_the_optimal_threshold(p: Parameters, seed: int) -> None:
    policy = learn(gymnasium.make("Admission-v0", **asdict(p)), seed)
    assert policy.index(REJECT) == theory.optimal_threshold(p)


@both
def test_a_seed_repeats_an_episode_and_those_after_it(kind: type[AdmissionEnv]) -> None:
    env = kind()
    first, second = episode(env, 1), episode(env, None)
    assert first != second
    assert episode(env, 2) != first
    assert (episode(env, 1), episode(env, None)) == (first, second)


@both
def test_policies_meet_the_same_arrivals(kind: type[AdmissionEnv]) -> None:
    strict, lax = ([time for _, _, time in episode(kind(), 1, n)] for n in (1, 5))
    assert strict == lax


@pytest.mark.parametrize("action", [2, -1, 0.5, "1", None])
def test_a_bad_action_is_refused_and_changes_nothing(action: Any) -> None:
    env, twin = AdmissionEnv(), AdmissionEnv()
    assert env.reset(seed=1) == twin.reset(seed=1)
    with pytest.raises(ValueError, match=r"action must be 0 \(reject\) or 1 \(admit\)"):
        env.step(action)
    assert env.step(ADMIT) == twin.step(ADMIT)


@pytest.mark.parametrize("name", asdict(DEFAULT))
@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "1"])
def test_a_bad_parameter_is_refused_by_name(name: str, value: Any) -> None:
    with pytest.raises(ValueError, match=f"{name} must be a positive, finite number"):
        AdmissionEnv(**{name: value})


def test_a_fractional_capacity_is_refused() -> None:
    with pytest.raises(TypeError, match="capacity must be an integer"):
        AdmissionEnv(capacity=2.5)


def test_a_step_needs_a_reset() -> None:
    with pytest.raises(ResetNeeded):
        AdmissionEnv().step(ADMIT)


def test_a_failed_run_raises_the_simulations_error() -> None:
    # The first arrival lies beyond the end of the clock.
    with pytest.raises(RuntimeError, match="clock"):
        AdmissionEnv(arrival_rate=1e-20).reset(seed=1)
