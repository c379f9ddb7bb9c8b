"""Naor's results. A threshold of n admits an arrival that finds fewer than n customers."""

import math

from admission import Parameters


def reward_rate(p: Parameters, threshold: int) -> float:
    """The long-run reward per unit of time, from the stationary distribution of M/M/1/n."""
    weights = [(p.arrival_rate / p.service_rate) ** n for n in range(threshold + 1)]
    blocked = weights[-1] / sum(weights)
    present = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    return p.reward * p.arrival_rate * (1 - blocked) - p.holding_cost * present


def selfish_threshold(p: Parameters) -> int:
    """Each customer joins if the reward covers the expected cost of its own stay."""
    return math.floor(p.reward * p.service_rate / p.holding_cost)


def optimal_threshold(p: Parameters) -> int:
    """The greatest n with (n(1 - r) - r(1 - r^n)) / (1 - r)^2 <= reward * service rate / cost.

    Here r is the load. The left side is written as a sum, which holds at r = 1 too.
    """
    load = p.arrival_rate / p.service_rate
    value = p.reward * p.service_rate / p.holding_cost
    n = 0
    while sum((n + 1 - k) * load**k for k in range(n + 1)) <= value:
        n += 1
    return n
