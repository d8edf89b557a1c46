"""The fuzzy sets with the inputs marked, and the rating surface."""

import math
from collections.abc import Mapping, Sequence

from django.utils.safestring import SafeString

from apps.core.charts import DANGER, INK, OK, SERIES, WARN, Chart, LinearAxis, Point
from safetycalc.bands import BANDS, band_of_rrf
from safetycalc.fuzzy import FREQUENCY_PEAKS, IMPACT_PEAKS, SEVERITY_PEAKS, FuzzyCase, FuzzyResult, rating_surface

_SHADES = dict(
    zip(
        BANDS,
        [(OK, 0.15), (WARN, 0.15), (WARN, 0.4), (DANGER, 0.3), (DANGER, 0.5), (DANGER, 0.7), (DANGER, 0.9)],
        strict=True,
    )
)
_CELL = 0.25


def fuzzy_sets(case: FuzzyCase, result: FuzzyResult) -> list[SafeString]:
    charts = [_sets("Impact", IMPACT_PEAKS, dict(case.impacts))] if case.impacts else []
    return [
        *charts,
        _sets("Severity", SEVERITY_PEAKS, {"severity": result.severity}),
        _sets("log10 of the mitigated frequency", FREQUENCY_PEAKS, {"frequency": _exponent(case)}),
    ]


def _exponent(case: FuzzyCase) -> float:
    """Held within the sets, which are flat beyond their ends."""
    return math.log10(min(max(case.mitigated_per_year, 10 ** FREQUENCY_PEAKS[0]), 10 ** FREQUENCY_PEAKS[-1]))


def _sets(name: str, peaks: Sequence[float], inputs: Mapping[str, float]) -> SafeString:
    across = LinearAxis(name, low=peaks[0], high=peaks[-1])
    chart = Chart(f"Fuzzy sets: {name}", across, LinearAxis("Grade", low=0, high=1), width=520, height=160)
    for index, peak in enumerate(peaks):
        feet = peaks[max(index - 1, 0) : index + 2]
        chart.line(feet, [float(foot == peak) for foot in feet], colour=SERIES[-1], width=1)
    for (label, value), colour in zip(inputs.items(), SERIES, strict=False):
        chart.line([value, value], [0, 1], label=f"{label} {value:.3g}", colour=colour, width=2.5)
    return chart.render()


def fuzzy_surface(case: FuzzyCase, result: FuzzyResult) -> SafeString:
    exponents, severities = _cells(FREQUENCY_PEAKS), _cells(SEVERITY_PEAKS)
    chart = Chart(
        "Fuzzy rating against frequency and severity",
        LinearAxis("log10 of the mitigated frequency", low=FREQUENCY_PEAKS[0], high=FREQUENCY_PEAKS[-1]),
        LinearAxis("Severity", low=SEVERITY_PEAKS[0], high=SEVERITY_PEAKS[-1]),
        width=520,
        height=320,
    )
    half = _CELL / 2
    for severity, ratings in zip(
        severities, rating_surface(case.tolerable_by_severity, severities, exponents), strict=True
    ):
        runs: dict[str, list[float]] = {}
        for exponent, rating in zip(exponents, ratings, strict=True):
            runs.setdefault(band_of_rrf(10**rating, case.boundary), []).append(exponent)
        for band, run in runs.items():
            colour, opacity = _SHADES[band]
            across, up = (run[0] - half, run[-1] + half), (severity - half, severity + half)
            chart.band(x=across, y=up, label=band, colour=colour, opacity=opacity, tooltip=band)
    chart.points([Point(_exponent(case), result.severity)], label="This scenario", colour=INK, radius=5)
    return chart.render()


def _cells(peaks: Sequence[float]) -> list[float]:
    return [peaks[0] + _CELL * (index + 0.5) for index in range(round((peaks[-1] - peaks[0]) / _CELL))]
