from collections.abc import Iterator

from apps.core.spreadsheets import Coloured, Column, Sheet
from apps.sis.cause_effect.matrix import Matrix

_EFFECTS_ON_A_SHEET = 250
_MARKED = "#C9DDF5"
_CAUSE_COLUMNS = (
    *(Column("SIF", 12), Column("State", 10), Column("Initiator", 22), Column("Via", 12)),
    *(Column("Trip point", 22), Column("Vote", 13), Column("Outputs vote", 9)),
)


def sheets_of(matrix: Matrix, title: str, day: object) -> Iterator[Sheet]:
    legend = "  ".join(f"{mark}: {meaning}" for mark, meaning in matrix.legend.items())
    titles = [f"Cause-and-effect matrix: {title}", f"From the designs as they stood on {day}. {legend}"]
    titles += ["The sheet “Notes” says what the matrix lacks or cannot show."] if matrix.gaps or matrix.notes else []
    for sheet in matrix.sheets(_EFFECTS_ON_A_SHEET):
        headings = (
            f"{effect.name}\n{effect.action or 'action blank'}{f' (via {via})' * bool(via)}"
            for effect in sheet.effects
            for via in [", ".join(effect.via)]
        )
        rows = [
            [
                *(cause.function, "proposed" if cause.proposed else "installed", cause.initiator, ", ".join(cause.via)),
                *(cause.trip_point, cause.voting, cause.outputs_vote),
                *(Coloured(mark, _MARKED) if (mark := cause.mark_at(effect)) else None for effect in sheet.effects),
            ]
            for cause in sheet.causes
        ]
        columns = [*_CAUSE_COLUMNS, *(Column(heading, 6, upright=True) for heading in headings)]
        yield Sheet("Cause and effect", columns, rows, titles=titles, fixed_columns=3)
    if remarks := [*matrix.gaps, *matrix.notes]:
        yield Sheet("Notes", [Column("Note", 120)], [[remark[:32_000]] for remark in remarks])
