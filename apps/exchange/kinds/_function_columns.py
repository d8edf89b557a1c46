"""The columns of a list of SIFs."""

from collections.abc import Sequence

from apps.exchange.reader import Column, Heading, Mapping, squash
from apps.exchange.reader.units import SHARE
from safetycalc.base import HOURS_PER_YEAR

HOURS = {"h": 1.0, "day": 24.0, "week": 168.0, "weeks": 168.0, "month": HOURS_PER_YEAR / 12, "year": HOURS_PER_YEAR}
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
ROLES = {
    "sensor": ("Sensor", "initiator", "input", "transmitter", "sensing element", "initiating device", "cause", "SE"),
    "logic_solver": ("Logic solver", "logic", "solver", "PLC", "safety PLC", "LS", "controller"),
    "final_element": ("Final element", "output", "valve", "final control element", "actuator", "effect", "FE"),
}
_INTERVAL = ("test interval", "proof test interval", "proof test", "PTI", "TI", "interval", "test period")
# What a sheet may say of each role, in the words that follow the role's name or stand alone beside its tags.
_ASPECTS = {
    "vote": ("vote", "voting", "architecture", "MooN", "voting logic", "configuration"),
    "device": ("device model", "device", "model"),
    "interval": _INTERVAL,
    "beta": ("β", "beta", "beta factor", "β factor", "common cause", "common cause β", "CCF"),
    "beta_d": ("βD", "beta D", "common cause βD"),
    "proof_test_coverage": ("proof-test coverage", "test coverage", "PTC", "Cpt"),
    "mission_h": ("mission time", "lifetime", "useful life"),
    "partial_test_interval_h": ("partial-test interval", "partial stroke interval", "PST interval", "PVST interval"),
    "partial_test_coverage": ("partial-test coverage", "partial stroke coverage", "PST coverage", "PVST coverage"),
    "mttr_h": ("MTTR",),
    "mrt_h": ("MRT",),
    "common_cause": ("common-cause model",),
    "detected_fault_trips": ("detected fault trips",),
    "coverage_reason": ("basis of the coverage",),
    "name": ("group name",),
}


def _units(aspect: str) -> dict[str, float]:
    if aspect == "interval" or aspect.endswith("_h"):
        return HOURS
    return SHARE if aspect.startswith("beta") or aspect.endswith("coverage") else {}


def _role_columns(role: str) -> list[Column]:
    names = ROLES[role]
    tagged = [f"{name} {word}" for name in names for word in ("tag", "tag no", "tag number", "id")]
    columns = [Column(role, names[0], [*tagged, *names[1:]], many=True, help="Its tags, such as PT-101A/B/C.")]
    for aspect, words in _ASPECTS.items():
        synonyms = [each for name in names for word in words for each in (f"{name} {word}", f"{word} {name}")]
        columns.append(Column(f"{role}_{aspect}", f"{names[0]} {words[0]}", synonyms, units=_units(aspect)))
    return columns


COLUMNS = (
    Column(
        "name",
        "SIF",
        [
            f"{name} {word}".strip()
            for word in ("no", "number", "id", "tag", "ref", "#", "", "name")
            for name in ("SIF", "function", "safety function", "safety instrumented function", "interlock", "trip")
        ]
        + ["name"],
        required=True,
    ),
    Column("description", "Description", ["SIF description", "function description", "service", "title", "purpose"]),
    Column("state", "State", ["status", "SIF status"], help="Installed, proposed or removed."),
    Column("node", "Node", ["study node", "HAZOP node"]),
    *(column for role in ROLES for column in _role_columns(role)),
    Column("group_vote", "Vote over sensor groups", ["group vote", "group voting", "vote over groups"]),
    Column("group_beta", "β between sensor groups", ["beta between sensor groups", "group beta"], units=SHARE),
    Column("group_mission_h", "Mission time of sensor groups", units=HOURS),
    Column("group_mttr_h", "MTTR of sensor groups", units=HOURS),
    Column("interval", "Test interval", _INTERVAL[1:], units=HOURS, help="For each role with none of its own."),
    Column("trip_point", "Trip point", ["set point", "trip setting", "trip set point", "trip value", "setting"]),
    Column("action", "Action", ["trip action", "final element action", "output action"]),
    Column("target_sil", "Target SIL", ["SIL", "required SIL", "SIL target", "SIL required", "SIL level"]),
    Column("required_pfd", "Required PFD", ["target PFD", "PFD target", "PFD required", "target PFDavg"], units=SHARE),
    Column("rrf", "Required RRF", ["target RRF", "RRF target", "RRF required", "RRF"]),
    Column("mode", "Demand mode", ["mode", "mode of operation", "operating mode"]),
    Column("safe_state", "Safe state"),
    Column("response_time_s", "Response time", ["required response time", "SIF response time"], units=_SECONDS),
    Column("process_safety_time_s", "Process safety time", ["PST"], units=_SECONDS),
    Column("commissioned", "Commissioned", ["commissioning date", "date commissioned", "in service since"]),
)


LABELS = {column.key: column.label for column in COLUMNS}


def with_aspects_by_place(mapping: Mapping, headings: Sequence[Heading]) -> Mapping:
    """A bare "Voting" belongs to the tags on its left. So does a bare "Test interval", if there are several."""
    aspect_of = {squash(word): aspect for aspect, words in _ASPECTS.items() for word in words}
    bare = {
        heading.index: aspect
        for heading in headings
        if (aspect := aspect_of.get(squash(heading.name))) and mapping.get(heading.index, "interval") == "interval"
    }
    placed, role = dict(mapping), ""
    for index in sorted(heading.index for heading in headings):
        key, aspect = mapping.get(index, ""), bare.get(index)
        alone = list(bare.values()).count(aspect or "") == 1
        # After the last tags, a lone "Voting" may as well be the sensors'.
        if aspect and role and not (alone and (aspect == "interval" or role != "sensor")):
            placed |= {} if f"{role}_{aspect}" in placed.values() else {index: f"{role}_{aspect}"}
        role = key if key in ROLES else role
    return placed
