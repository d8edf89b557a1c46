"""Each check is tried on both sides of its threshold. The tolerable frequency is 1e-5 a year."""

from dataclasses import replace

import pytest

from safetycalc.lopa.checks import CHECKS, findings
from safetycalc.lopa.data import Function, HazopRow, LopaData, Record
from tests.lopa.builders import cause, layer, modifier, scenario, tag

TV, TT, OTHER = tag("TV-1010", "T1010"), tag("TT-1010", "T1010"), tag("TT-1011", "T1011")
SIF = Function("sif", "SIF-1", tags=(tag("PT-9"),), logic_solver=tag("SIS-1"), test_interval_years=4)
LOOP, ALARM = layer("bpcs", 0.1), layer("alarm", 0.1)


def found(one):
    return findings(LopaData((one,), {"sif": SIF}))


def with_layers(*layers, function=None, **fields):
    return scenario(cause(0.2, *layers, **fields), function=function)


def with_modifiers(*modifiers, layers=()):
    return scenario(cause(0.2, *layers), modifiers=modifiers)


# The code, a scenario that raises it, its band without the doubtful credit, and a near miss.
CASES = {
    "a loop against its own valve": (
        "not-independent",
        with_layers(layer("bpcs", 0.1, tags=(TT,)), tag=TV),
        "SIL 4",
        with_layers(layer("bpcs", 0.1, tags=(OTHER,)), tag=TV),
    ),
    "two layers on one tag": (
        "not-independent",
        with_layers(layer("alarm", 0.1, tags=(tag("LT-1"),)), layer("sif", 0.01, tags=(tag("LT-1"),))),
        "SIL 2",
        scenario(cause(0.2, layer("alarm", 0.1, tags=(TT,))), cause(0.2, layer("sif", 0.01, tags=(TT,)))),
    ),
    "a layer in the function's logic solver": (
        "not-independent",
        with_layers(layer("sif", 0.01, logic_solver=tag("SIS-1")), function="sif"),
        "SIL 4",
        with_layers(layer("sif", 0.01, logic_solver=tag("SIS-2")), function="sif"),
    ),
    "the function on the cause's tag": (
        "not-independent",
        with_layers(tag=tag("PT-9"), function="sif"),
        None,
        with_layers(tag=tag("PT-90"), function="sif"),
    ),
    "a loop under 0.1": ("bpcs-credit", with_layers(layer("bpcs", 0.01)), "SIL 3", with_layers(LOOP)),
    "three control layers": (
        "bpcs-credit",
        with_layers(LOOP, layer("bpcs", 0.1), ALARM),
        "SIL 2",
        with_layers(LOOP, layer("bpcs", 0.1), replace(ALARM, outside_control_system=True)),
    ),
    "two against a control failure": (
        "bpcs-credit",
        with_layers(LOOP, ALARM, kind="control"),
        "SIL 3",
        with_layers(LOOP, ALARM, kind="equipment"),
    ),
    "a rare control failure": (
        "bpcs-frequency",
        scenario(cause(0.0875, kind="control"), tolerable=8.76e-4),
        "SIL 2",
        scenario(cause(0.0876, kind="control")),
    ),
    "an operator under 0.1": ("operator-credit", with_layers(layer("operator", 0.01)), "SIL 3", with_layers(ALARM)),
    "no time to act": (
        "operator-credit",
        with_layers(replace(ALARM, response_minutes=9)),
        "SIL 4",
        with_layers(replace(ALARM, response_minutes=10)),
    ),
    "the same operator": (
        "operator-credit",
        with_layers(replace(ALARM, operator="panel  operator"), operator="Panel operator"),
        "SIL 4",
        with_layers(replace(ALARM, operator="Field operator"), kind="operator", operator="Panel operator"),
    ),
    "an unnamed operator": ("operator-credit", with_layers(ALARM, kind="operator"), "SIL 4", with_layers(ALARM)),
    "better than the library": (
        "over-credit",
        with_layers(layer("relief", 1e-4)),
        "SIL 2",
        with_layers(layer("mechanical_trip", 0.01)),
    ),
    "access and presence": (
        "double-count",
        with_modifiers(modifier("presence", 0.1), layers=[layer("restricted_access", 0.1)]),
        "SIL 3",
        with_modifiers(modifier("presence", 1), layers=[layer("restricted_access", 0.1)]),
    ),
    "ignition twice": (
        "double-count",
        with_modifiers(modifier("ignition", 0.1), modifier("ignition", 0.3)),
        "SIL 3",
        with_modifiers(modifier("ignition", 0.1, receptor="people"), modifier("ignition", 0.3, receptor="asset")),
    ),
    "design with no feature": (
        "design-credit",
        with_layers(layer("design", 0.01)),
        "SIL 4",
        with_layers(layer("design", 0.01, feature="Rated above the pump's shut-off head")),
    ),
    "training": ("not-a-layer", with_layers(layer("training", 0.1)), "SIL 4", with_layers(layer("training", 1))),
    "maintenance by name": (
        "not-a-layer",
        with_layers(layer("other", 0.1, "Preventive maintenance")),
        "SIL 4",
        with_layers(layer("other", 0.1, "Restriction orifice")),
    ),
    "modifiers over 100": (
        "modifiers-dominate",
        with_modifiers(modifier("ignition", 0.01), modifier("presence", 0.1)),
        "SIL 2",
        with_modifiers(modifier("ignition", 0.1), modifier("presence", 0.1)),
    ),
    "over one demand a year": (
        "high-demand",
        scenario(cause(22), tolerable=0.01),
        "SIL 1",
        scenario(cause(10, LOOP), tolerable=0.01),
    ),
    "over two demands a test": (
        "high-demand",
        scenario(cause(0.6), tolerable=1e-3, function="sif"),
        "SIL 2",
        scenario(cause(0.5), tolerable=1e-3, function="sif"),
    ),
    "a record that disagrees": (
        "record-disagrees",
        scenario(cause(0.002, tag=TV, record=Record(6, 5, 0.014, True))),
        "SIL 3",
        scenario(cause(0.1, tag=TV, record=Record(1, 5, 0.13, False))),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_check_is_raised_with_the_band_without_the_credit(name):
    code, raising, band_without, _ = CASES[name]
    assert [(finding.code, finding.band_without) for finding in found(raising)] == [(code, band_without)]


@pytest.mark.parametrize("name", CASES)
def test_the_near_miss_raises_nothing(name):
    assert found(CASES[name][3]) == []


def test_a_high_row_with_no_scenario_is_a_finding():
    [finding] = findings(LopaData((), rows_without_lopa=(HazopRow("row", "study", "Drum bursts", "High"),)))
    assert (finding.code, finding.subjects) == ("lopa-missing", ("row",))
    assert {case[0] for case in CASES.values()} | {finding.code} == set(CHECKS)


def test_a_proposed_layer_is_checked_and_a_removed_one_is_not():
    [finding] = found(with_layers(layer("training", 0.1, state="proposed")))
    assert (finding.view, finding.band, finding.band_without) == ("proposed", "SIL 3", "SIL 4")
    assert found(with_layers(layer("training", 0.1, state="removed"))) == []


def test_an_incomplete_scenario_is_still_checked():
    [finding] = found(scenario(cause(None, layer("bpcs", 0.01), layer("relief", None))))
    assert (finding.code, finding.band_without) == ("bpcs-credit", "incomplete")


def test_the_fingerprint_follows_the_inputs_and_not_the_names():
    def finding(frequency=0.2, pfd=0.01, name="TIC-1"):
        return found(scenario(cause(frequency, layer("bpcs", pfd, name, id="loop")), id="drum"))[0]

    first = finding()
    assert finding(name="TIC-2").fingerprint == first.fingerprint
    for changed in (finding(pfd=0.02), finding(frequency=0.02)):
        assert changed.key == first.key
        assert changed.fingerprint != first.fingerprint
