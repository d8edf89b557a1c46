"""The proof-test schedule: one line for each tag and kind of test, however many functions rely on it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.sis.data import FunctionData, GroupRecords, Records, TestDue
from apps.sis.designs import read_functions
from apps.sis.records import Evidence
from apps.sis.selectors import functions_of, load
from apps.sis.verification import Outcome, verify_design, verify_live

SOON_DAYS = 30
STATES = ("overdue", "due soon", "no start date", "scheduled")


@dataclass(frozen=True)
class Delay:
    """What one late tag does to one function, with everything else as designed."""

    function: FunctionData
    on_time: Outcome
    late: Outcome


@dataclass
class Line:
    """`test` is the earliest due among the subsystems that the tag is in."""

    test: TestDue
    label: str
    state: str = "scheduled"
    uses: list[tuple[FunctionData, TestDue]] = field(default_factory=list)
    delays: list[Delay] = field(default_factory=list)

    @property
    def functions(self) -> list[FunctionData]:
        return list({function.id: function for function, _ in self.uses}.values())

    @property
    def unnamed(self) -> int:
        """How many functions a page leaves out after the first ten."""
        return max(len(self.delays or self.functions) - 10, 0)


def schedule(plant: Plant) -> list[Line]:
    """The most urgent first."""
    today = plant.today()
    with consistent_read():
        functions = read_functions(plant, functions_of(plant).exclude(state="removed"))
        evidence = Evidence.read(plant, functions, {})
    lines: dict[tuple[str, str], Line] = {}
    for function in functions:
        records = evidence.records_of(function)
        for group in function.groups:
            for test in records[group.id].tests:
                label = test.tag or f"{function.name}, {group.name} (no tag)"
                line = lines.setdefault((test.item_id or group.id, test.kind), Line(test, label))
                line.uses.append((function, test))
                line.test = min(line.test, test, key=lambda each: each.due or date.max)
    for line in lines.values():
        line.state = _state(line.test, today)
    return sorted(lines.values(), key=lambda line: (STATES.index(line.state), line.test.due or today, line.label))


def _state(test: TestDue, today: date) -> str:
    if test.due is None:
        return "no start date"
    return "overdue" if test.overdue_days else "due soon" if (test.due - today).days <= SOON_DAYS else "scheduled"


def add_delays(plant: Plant, lines: Iterable[Line]) -> None:
    """Work out what each overdue line does to its functions."""
    late = [(line, function.id, test) for line in lines for function, test in line.uses if test.overdue_days]
    if not late:
        return
    functions = {function.id: function for function in load(plant, {key for _, key, _ in late})}
    designs = {key: verify_design(function) for key, function in functions.items()}
    for line, key, test in late:
        if key in designs and designs[key].figures:
            records: Records = {test.group: GroupRecords(tests=(test,))}
            line.delays.append(Delay(functions[key], designs[key], verify_live(functions[key], records, designs[key])))
