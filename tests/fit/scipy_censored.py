"""Prints tests/fixtures/scipy-censored.json: SciPy's estimates for the censored samples of durations.rs."""

import json

import numpy
from scipy import stats
from scipy_answers import sample, tight


def fits(lengths: numpy.ndarray, longest: float) -> dict[str, list[float]]:
    """Each family's first and last parameter, its log-likelihood and its distance from Kaplan and Meier's curve."""
    limits = longest * (numpy.arange(len(lengths)) + 0.5) / len(lengths)
    ended, unfinished = lengths[lengths <= limits], limits[limits < lengths]
    data = stats.CensoredData(ended, right=unfinished)
    _, mean = stats.expon.fit(data, floc=0, optimizer=tight)
    shape, _, scale = stats.gamma.fit(data, floc=0, optimizer=tight)
    k, _, length = stats.weibull_min.fit(data, floc=0, optimizer=tight)
    logs = stats.lognorm(*stats.lognorm.fit(data, floc=0, optimizer=tight))
    normal = stats.norm(*stats.norm.fit(data, optimizer=tight))
    found = {
        "exponential": (stats.expon(0, mean), mean, mean),
        "gamma": (stats.gamma(shape, 0, scale), shape, scale),
        "weibull": (stats.weibull_min(k, 0, length), k, length),
        "lognormal": (logs, logs.mean(), logs.std()),
        "normal": (normal, normal.mean(), normal.std()),
    }
    curve = stats.ecdf(data).cdf
    sides = numpy.array([curve.evaluate(ended), curve.evaluate(numpy.nextafter(ended, 0))])
    return {
        name: [
            first,
            last,
            law.logpdf(ended).sum() + law.logsf(unfinished).sum(),
            abs(sides - law.cdf(ended)).max(),
        ]
        for name, (law, first, last) in found.items()
    }


LONGEST = {"exponential": 3, "gamma": 4, "weibull": 5, "lognormal": 2, "normal": 30}
cases = [(family, count, longest) for family, longest in LONGEST.items() for count in [40, 400]]
lines = [json.dumps([*case, fits(sample(*case[:2], 1, 0), case[2])]) for case in cases]
print("[\n" + ",\n".join(lines) + "\n]")
