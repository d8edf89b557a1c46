"""What an inspector does to earn a grade, and the grade that a technique and its coverage earn."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from safetycalc.rbi.screening import MECHANISMS

LOCAL_THINNING = "local_thinning"
# Thinning that is local has the same factor as general thinning, and is harder to find.
DAMAGES = {"thinning": "General thinning", LOCAL_THINNING: "Local thinning"} | {
    key: each.name for key, each in MECHANISMS.items() if key != "thinning"
}
BEST_FIRST = "ABCD"
NO_CREDIT = "E"


class Technique(NamedTuple):
    """`least_percent` is the coverage for grades A to D: None for one out of its reach, and 0 for any coverage."""

    mechanism: str
    side: str
    name: str
    least_percent: tuple[float | None, ...]
    coverage_of: str

    def coverage_for(self, grade: str) -> float | None:
        """The least coverage that earns this grade or a better one."""
        enough = self.least_percent[: BEST_FIRST.index(grade) + 1]
        return min((least for least in enough if least is not None), default=None)

    def grade_for(self, percent: float) -> str:
        """
        >>> [SUPPLIED_TECHNIQUES[0].grade_for(percent) for percent in (50, 49, 5, 1, 0)]
        ['A', 'B', 'C', 'D', 'E']
        """
        by_grade = zip(BEST_FIRST, self.least_percent, strict=True)
        earned = (grade for grade, least in by_grade if least is not None and percent >= least and percent > 0)
        return next(earned, NO_CREDIT)


def _supplied() -> Iterator[Technique]:
    scans, shear_wave = "Ultrasonic scans or profile radiography", "Shear-wave ultrasonics"
    for key, inside, least, of in (
        ("thinning", "Visual, with ultrasonic spot readings", (50, 25, 5, 0), "the surface or the locations"),
        (LOCAL_THINNING, "Visual, following up what it finds", (100, 75, 50, 20), "the surface"),
    ):
        yield Technique(key, "inside", inside, least, of)
        yield Technique(key, "outside", scans, least, of)
    for key in ("caustic", "amine", "carbonate", "sulfide"):
        yield Technique(key, "inside", "Wet fluorescent magnetic particles", (100, 75, 35, 10), "the welds")
        yield Technique(key, "outside", shear_wave, (100, 75, 35, 10), "the welds")
    for key in ("chloride", "polythionic"):
        yield Technique(key, "inside", "Dye penetrant or eddy current", (100, 65, 35, 10), "the surface")
        yield Technique(key, "outside", shear_wave, (None, 100, 65, 35), "the surface")
    for key in ("hic_h2s", "hic_hf"):
        for side in ("inside", "outside"):
            yield Technique(key, side, "Straight-beam ultrasonics", (100, 65, 35, 10), "the surface")
    visual = "Visual, following up with ultrasonics or a pit gauge"
    yield Technique("external", "outside", visual, (95, 60, 30, 5), "the surface")
    stripping = "Stripping and visual, or profile radiography"
    yield Technique("under_insulation", "outside", stripping, (100, 50, 25, 5), "the suspect areas")


SUPPLIED_TECHNIQUES = tuple(_supplied())


def techniques_in_use(own: Sequence[Technique]) -> list[Technique]:
    """A plant's own rows for a mechanism and a side stand in place of the supplied one."""
    replaced, order = {(each.mechanism, each.side) for each in own}, list(DAMAGES)
    kept = (each for each in SUPPLIED_TECHNIQUES if (each.mechanism, each.side) not in replaced)
    return sorted((*own, *kept), key=lambda each: (order.index(each.mechanism), each.side))


def technique_for(table: Iterable[Technique], mechanism: str, grade: str, side: str) -> Technique | None:
    """The first that can reach the grade, from that side if any can."""
    able = [each for each in table if each.mechanism == mechanism and each.coverage_for(grade) is not None]
    return min(able, key=lambda each: each.side != side, default=None)
