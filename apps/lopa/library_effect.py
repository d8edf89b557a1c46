"""What a new value for a library entry would move, before it is saved."""

from dataclasses import dataclass, replace

from django.db.models import Q

from apps.core.database import consistent_read
from apps.core.errors import Invalid
from apps.core.models import PROBABILITY
from apps.lopa import hooks, models, selectors
from apps.lopa.loading.scenarios import load_library
from apps.lopa.models.library import FREQUENCY
from apps.lopa.what_if import Move, faults_of
from apps.studies.models import Study
from safetycalc.lopa.checks.fingerprints import digest
from safetycalc.lopa.data import LopaData
from safetycalc.lopa.functions import Target, targets
from safetycalc.lopa.scenario import Assessment, assess, has_proposals


@dataclass(frozen=True)
class LibraryMove(Move):
    """`before` and `after` are as installed. Those as proposed are None unless the scenario has proposed layers."""

    proposed_before: Assessment | None
    proposed_after: Assessment | None
    archived: bool

    @property
    def changes_band(self) -> bool:
        pairs = ((self.before, self.after), (self.proposed_before, self.proposed_after))
        return any(old and new and old.band != new.band for old, new in pairs)


@dataclass(frozen=True)
class TargetMove:
    """A SIF's target, and the verdict that its page gives against it."""

    before: Target
    after: Target
    verdict_before: str
    verdict_after: str

    @property
    def will_fail(self) -> bool:
        return self.verdict_after == "fails" != self.verdict_before


@dataclass(frozen=True)
class LibraryEffect:
    value: float
    scenarios: list[LibraryMove]
    functions: list[TargetMove]

    @property
    def failing(self) -> list[TargetMove]:
        return [each for each in self.functions if each.will_fail]

    @property
    def fingerprint(self) -> str:
        """It changes with anything that the preview shows."""
        results = [
            (each.scenario.id, *map(_shown, (each.before, each.after, each.proposed_before, each.proposed_after)))
            for each in self.scenarios
        ]
        verdicts = [
            (each.after.function, _shown(each.before), _shown(each.after), each.verdict_before, each.verdict_after)
            for each in self.functions
        ]
        return digest(self.value, results, verdicts)


def _shown(result: Assessment | Target | None) -> object:
    return result and (result.band, result.rrf and f"{result.rrf:.3g}")


def library_effect(entry: models.LibraryEntry, value: float) -> LibraryEffect:
    """Every scenario that takes its figure from the entry, changed bands first, and the targets that move with them."""
    if why := faults_of(value, FREQUENCY if entry.category == entry.Category.CAUSE else PROBABILITY):
        raise Invalid({"value": why})
    plant, key = entry.plant, str(entry.pk)
    using = (
        Q(pk__in=models.Cause.objects.filter(library_entry=entry).values("scenario"))
        | Q(pk__in=models.Modifier.objects.filter(library_entry=entry).values("scenario"))
        | Q(pk__in=models.Credit.objects.filter(layer__library_entry=entry).values("cause__scenario"))
    )
    with consistent_read():
        rows = selectors.with_siblings(plant, models.Scenario.objects.filter(using, plant=plant))
        library = load_library(plant)
        if key not in library:
            raise Invalid.of("value", "This entry has been deleted.")
        before = selectors.load(plant, rows, library)
        after = selectors.load(plant, rows, {**library, key: replace(library[key], value=value)})
        archived = set(map(str, Study.objects.filter(plant=plant, archived=True).values_list("pk", flat=True)))
        old, new = (_targets_in_force(data, archived) for data in (before, after))
        moved = [key for key in old if old[key] != new[key]]
        verdicts = [
            {key: verdict for supply in hooks.verdicts for key, verdict in supply(plant, chosen).items()}
            if moved
            else {}
            for chosen in ({key: side[key] for key in moved} for side in (old, new))
        ]
    functions = [TargetMove(old[key], new[key], verdicts[0].get(key, ""), verdicts[1].get(key, "")) for key in moved]
    return LibraryEffect(
        value,
        sorted(_moves(before, after, archived), key=lambda move: (move.archived, not move.changes_band)),
        sorted(functions, key=lambda each: not each.will_fail),
    )


def _targets_in_force(data: LopaData, archived: set[str]) -> dict[str, Target]:
    return targets(replace(data, scenarios=tuple(each for each in data.scenarios if each.study not in archived)))


def _moves(before: LopaData, after: LopaData, archived: set[str]) -> list[LibraryMove]:
    moves = []
    for old, new in zip(before.scenarios, after.scenarios, strict=True):
        if old == new:
            continue
        was, now = (assess(each, before.boundary) for each in (old, new))
        proposed = [assess(each, before.boundary, "proposed") if has_proposals(each) else None for each in (old, new)]
        # An incomplete scenario takes the value too, though no result can show it yet.
        if was != now or proposed[0] != proposed[1] or now.missing or (proposed[1] and proposed[1].missing):
            moves.append(LibraryMove(new, was, now, proposed[0], proposed[1], new.study in archived))
    return moves
