"""Learns an admission policy from the environment's steps, and compares it with theory."""

import random

import gymnasium
from gymnasium.spaces import Discrete

import theory
from admission import REJECT, Parameters

EXPLORATION = 0.4


def greedy(values: list[float]) -> int:
    return values.index(max(values))


def learn(env: gymnasium.Env[int, int], seed: int, steps: int = 500_000) -> list[int]:
    """Relative value iteration Q-learning. Returns the best action in each state.

    It maximises the mean reward per step. No action changes the rate of arrivals, so that also
    maximises the reward per unit of time.
    """
    assert isinstance(env.observation_space, Discrete)
    assert isinstance(env.action_space, Discrete)
    states, actions = range(env.observation_space.n), range(env.action_space.n)
    q = [[0.0 for _ in actions] for _ in states]
    visits = [[0 for _ in actions] for _ in states]
    rng = random.Random(seed)

    state, _ = env.reset(seed=seed)
    reference = state
    for _ in range(steps):
        action = rng.choice(actions) if rng.random() < EXPLORATION else greedy(q[state])
        next_state, reward, _, truncated, _ = env.step(action)
        # The reference state's value tends to the mean reward, and keeps the table bounded.
        target = float(reward) - max(q[reference]) + max(q[next_state])
        visits[state][action] += 1
        q[state][action] += (target - q[state][action]) * 3 / (3 + visits[state][action])
        state = env.reset()[0] if truncated else next_state
    return [greedy(values) for values in q]


def main() -> None:
    p = Parameters()
    best, selfish = theory.optimal_threshold(p), theory.selfish_threshold(p)
    print(f"theory: the optimal threshold is {best}, and the selfish one is {selfish}")
    for n in (best - 1, best, best + 1, selfish):
        print(f"  threshold {n} earns {theory.reward_rate(p, n):.2f} per unit of time")
    for seed in range(3):
        policy = learn(gymnasium.make("Admission-v0"), seed)
        # The policy never gets past its first rejection, so the states above do not matter.
        print(f"seed {seed}: the learned threshold is {policy.index(REJECT)}")


if __name__ == "__main__":
    main()
