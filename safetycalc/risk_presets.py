"""Two matrices to start from. A plant replaces them with its company's own."""

from safetycalc.risk import RECEPTORS, Likelihood, Rank, RiskCriteria, Severity

_RANKS = (
    Rank(code="L", name="Low", colour="#a8d8b0"),
    Rank(code="M", name="Moderate", colour="#f7dc6f"),
    Rank(code="H", name="High", colour="#f5a55a"),
    Rank(code="E", name="Extreme", colour="#c62828"),
)


def _severities(*levels: tuple[str, str, float]) -> tuple[Severity, ...]:
    return tuple(
        Severity(
            code=str(number),
            name=name,
            descriptions={"people": harm},
            tolerable_per_year=dict.fromkeys(RECEPTORS, tolerable),
        )
        for number, (name, harm, tolerable) in enumerate(levels, 1)
    )


def _likelihoods(*levels: tuple[str, str, str, float]) -> tuple[Likelihood, ...]:
    return tuple(Likelihood(code=c, name=name, description=text, from_per_year=rate) for c, name, text, rate in levels)


AS_NZS_4360 = RiskCriteria(
    severities=_severities(
        ("Insignificant", "One first-aid case", 3e-2),
        ("Minor", "Several first-aid cases", 3e-3),
        ("Moderate", "A disabling injury", 3e-4),
        ("Major", "One death", 3e-5),
        ("Catastrophic", "Up to three deaths", 1e-5),
    ),
    likelihoods=_likelihoods(
        ("E", "Rare", "Under 2 events in 5 years", 0),
        ("D", "Unlikely", "2 to under 3 in 5 years", 0.4),
        ("C", "Moderate", "3 to under 4 in 5 years", 0.6),
        ("B", "Likely", "4 to under 5 in 5 years", 0.8),
        ("A", "Almost certain", "5 or more in 5 years", 1),
    ),
    ranks=_RANKS,
    cells=tuple(map(tuple, ("LLMHH", "LLMHE", "LMHEE", "MHHEE", "HHEEE"))),
    lopa_from_rank="H",
)

# A cell is low where its frequency is tolerable, moderate one decade above that, high at two or three, then extreme.
DECADES = RiskCriteria(
    severities=_severities(
        ("Slight", "First aid", 1e-1),
        ("Minor", "Medical treatment", 1e-2),
        ("Serious", "A disabling injury", 1e-3),
        ("Major", "One death", 1e-4),
        ("Catastrophic", "Several deaths", 1e-5),
    ),
    likelihoods=_likelihoods(
        ("E", "Remote", "About 1e-4 a year", 0),
        ("D", "Rare", "About 1e-3 a year", 3e-4),
        ("C", "Unlikely", "About 0.01 a year", 3e-3),
        ("B", "Occasional", "About 0.1 a year", 3e-2),
        ("A", "Frequent", "About once a year", 0.3),
    ),
    ranks=_RANKS,
    cells=tuple(map(tuple, ("LLLLM", "LLLMH", "LLMHH", "LMHHE", "MHHEE"))),
    lopa_from_rank="H",
    lopa_from_severity="5",
)

PRESETS = {"as-nzs-4360": ("AS/NZS 4360", AS_NZS_4360), "decades": ("Likelihood in decades", DECADES)}
