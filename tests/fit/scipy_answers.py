"""Prints tests/fixtures/scipy-fits.json: SciPy's estimates for the samples that durations.rs makes."""

import json
import math

import numpy
from scipy import optimize, stats

FAMILIES = ["exponential", "gamma", "weibull", "lognormal", "normal", "triangular", "uniform"]


def sample(family, count, scale, shift):
    state = count

    def uniform():
        nonlocal state
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        return ((state >> 11) + 0.5) / 2**53

    def draw():
        u, v = uniform(), uniform()
        normal = math.sqrt(-2 * math.log(u)) * math.cos(math.tau * v)
        return [-math.log(u), -math.log(u * v), (-math.log(u)) ** 1.5, math.exp(normal / 2), 10 + normal,
                1 + 0.7 * min(u, v) + 0.3 * max(u, v), 2 + u][FAMILIES.index(family)]

    return numpy.array([shift + scale * draw() for _ in range(count)])


def triangle(x):
    """The likelihood has many peaks, so SciPy's search starts from several modes."""
    low, width = x.min(), numpy.ptp(x)
    unit = (x - low) / width
    fits = [stats.triang.fit(unit, mode, loc=-0.05, scale=1.1) for mode in [0.1, 0.3, 0.5, 0.7, 0.9]]
    mode, start, length = min(fits, key=lambda fit: stats.triang.nnlf(fit, unit))
    return mode, low + start * width, length * width


def tight(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-10, ftol=1e-12, maxiter=10_000, maxfun=10_000, disp=0)


def fits(x):
    # SciPy's searches go astray on values far from 1.
    size = x.mean()
    shape, _, scale = stats.gamma.fit(x / size, floc=0)
    k, _, length = stats.weibull_min.fit(x / size, size / x.std(), floc=0, scale=1, optimizer=tight)
    logs = stats.lognorm(*stats.lognorm.fit(x, floc=0))
    mode, start, width = triangle(x)
    low, span = stats.uniform.fit(x)
    found = [
        (stats.expon(*stats.expon.fit(x, floc=0)), [size]),
        (stats.gamma(shape, 0, scale * size), [shape, scale * size]),
        (stats.weibull_min(k, 0, length * size), [k, length * size]),
        (logs, [logs.mean(), logs.std()]),
        (stats.norm(*stats.norm.fit(x)), stats.norm.fit(x)),
        (stats.triang(mode, start, width), [start, start + mode * width, start + width]),
        (stats.uniform(low, span * (1 + 1e-12)), [low, low + span]),
    ]
    return {name: [*own, law.logpdf(x).sum(), stats.kstest(x, law.cdf).statistic] for name, (law, own) in zip(FAMILIES, found)}


if __name__ == "__main__":
    cases = [(family, count, 1, 0) for family in FAMILIES for count in [10, 300, 100_000]]
    cases += [(family, 1_000, scale, shift) for family in ["gamma", "normal"] for scale, shift in [(1e-9, 0), (1e12, 0), (1, 1e4)]]
    print("[\n" + ",\n".join(json.dumps([*case, fits(sample(*case))]) for case in cases) + "\n]")
