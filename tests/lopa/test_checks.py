"""Each check is tried on both sides of its threshold. The tolerable frequency is 1e-5 a year."""

from dataclasses import replace

import pytest

from safetycalc.lopa.checks import CHECKS, findings
from safetycalc.lopa.checks.unchecked import unchecked
from safetycalc.lopa.data import Function, HazopRow, LopaData, Receptor, Record
from tests.lopa.builders import cause, layer, modifier, scenario, tag

TV, TT, OTHER = tag("TV-1010", "T1010"), tag("TT-1010", "T1010"), tag("TT-1011", "T1011")
SIF = Function("sif", "SIF-1", tags=(tag("PT-9"),), logic_solver=tag("SIS-1"), test_interval_years=4)
LOOP, ALARM = layer("bpcs", 0.1), layer("alarm", 0.1)


FUNCTIONS = {
    "sif": SIF,
    "built": Function("built", "SIF-2", reached_pfd=0.02),
    "bare": Function("bare", "SIF-3"),
    "untested": replace(SIF, id="untested", test_interval_years=None),
}


def found(one):
    """These layers have no test interval, which has a test of its own."""
    return [each for each in findings(LopaData((one,), FUNCTIONS)) if each.code != "unwatched"]


def with_typed_tolerable(typed, stated):
    return replace(scenario(cause(0.2)), receptors=(Receptor("people", typed, "4", "", True, stated),))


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
    "better than the function reaches": (
        "sif-credit",
        with_layers(layer("sif", 0.001, function="built")),
        "SIL 2",
        with_layers(layer("sif", 0.02, function="built")),
    ),
    "a laxer tolerable frequency": (
        "tolerable-relaxed",
        with_typed_tolerable(0.1, 3e-5),
        "SIL 3",
        with_typed_tolerable(3e-5, 3e-5),
    ),
    "a loop in the words of both": (
        "not-independent",
        with_layers(layer("bpcs", 0.1, named=(TT,)), named=(OTHER, TV)),
        "SIL 4",
        with_layers(layer("bpcs", 0.1, named=(OTHER,)), named=(TV,)),
    ),
    "a name that may be the function being sized": (
        "not-independent",
        with_layers(layer("sif", 0.01, may_be=("sif", "bare")), function="sif"),
        "SIL 4",
        with_layers(layer("sif", 0.01, may_be=("built", "bare")), function="sif"),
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


@pytest.mark.parametrize(
    ("fields", "lack"),
    [
        ({"tags": (TV,), "test_interval_h": 8760}, None),
        ({"state": "proposed"}, None),
        ({"tags": (TV,)}, "test interval"),
        ({"test_interval_h": 8760}, "registered tag"),
    ],
)
def test_an_installed_ipl_needs_a_tag_and_an_interval_to_be_watched(fields, lack):
    raised = findings(LopaData((with_layers(layer("relief", 0.01, **fields)),)))
    assert [each.message.split(".")[0] for each in raised] == ([f"“relief” has no {lack}"] if lack else [])


@pytest.mark.parametrize(
    ("second", "event", "total"), [(6e-6, "Burst", 1.2), (4e-6, "Burst", None), (6e-6, "Fire", None)]
)
def test_scenarios_that_are_tolerable_apart_are_summed_by_event(second, event, total):
    raised = findings(LopaData((scenario(cause(6e-6), event="Burst"), scenario(cause(second), event=event))))
    assert {each.code: each.rrf_without for each in raised} == ({"summed-risk": pytest.approx(total)} if total else {})


def test_a_high_row_with_no_scenario_is_a_finding():
    [finding] = findings(LopaData((), rows_without_lopa=(HazopRow("row", "study", "Drum bursts", "High"),)))
    assert (finding.code, finding.subjects) == ("lopa-missing", ("row",))
    assert {case[0] for case in CASES.values()} | {finding.code, "unwatched", "summed-risk"} == set(CHECKS)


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
    for changed in (finding(pfd=0.02), finding(frequency=0.02), finding(frequency=0.6)):
        assert changed.key == first.key
        assert changed.fingerprint != first.fingerprint


TIMED = replace(ALARM, response_minutes=20)
# The check, words of what it lacks, a scenario in which it cannot be made, and one in which it can.
UNCHECKED = {
    "a loop and a control failure with no tags": (
        "not-independent",
        "no tag is given for the IPL “bpcs” and the initiating event “It fails”",
        with_layers(LOOP, kind="control"),
        with_layers(replace(LOOP, named=(OTHER,)), kind="control", named=(TV,)),
    ),
    "two instrumented layers": (
        "not-independent",
        "the IPL “alarm”",
        with_layers(replace(LOOP, tags=(TT,)), TIMED, kind="external"),
        with_layers(layer("bund", 0.01), TIMED, kind="external"),
    ),
    "a layer of the kind that fails": (
        "not-independent",
        "the IPL “check_valve”",
        with_layers(layer("check_valve", 0.1), text="Check valve sticks", kind="equipment"),
        with_layers(layer("check_valve", 0.1), text="Pump stops", kind="equipment"),
    ),
    "a function with no tags": (
        "not-independent",
        "SIF-3",
        scenario(cause(0.05, tag=TV), function="bare"),
        scenario(cause(0.05, tag=TV), function="sif"),
    ),
    "words that contradict the link": (
        "not-independent",
        "name TT-1011, but it is linked to TT-1010",
        with_layers(named=(OTHER,), tag=TT),
        with_layers(named=(TV,), tag=TT),
    ),
    "no time to respond": (
        "operator-credit",
        "minutes",
        with_layers(ALARM, kind="external"),
        with_layers(TIMED, kind="external"),
    ),
    "no figure in the library": (
        "over-credit",
        "no figure for its kind",
        with_layers(layer("other", 1e-4)),
        with_layers(layer("other", 0.1)),
    ),
    "a function with no design": (
        "sif-credit",
        "SIF-3 has no complete design",
        with_layers(layer("sif", 0.1, function="bare"), kind="external"),
        with_layers(layer("sif", 0.1, function="built"), kind="external"),
    ),
    "a cause of no known kind": (
        "bpcs-frequency",
        "may be a BPCS failure",
        scenario(cause(0.01, kind_unknown=True)),
        scenario(cause(0.1, kind_unknown=True)),
    ),
    "a tolerable frequency with nothing to compare": (
        "tolerable-relaxed",
        "severity 4",
        with_typed_tolerable(0.1, None),
        with_typed_tolerable(0.1, 1e-5),
    ),
    "no test interval": (
        "high-demand",
        "over 10 years",
        with_layers(tag=TV, function="untested"),
        scenario(cause(0.05, tag=TV), function="untested"),
    ),
    "failures with no start": (
        "record-disagrees",
        "TV-1010",
        with_layers(tag=TV, failures_without_rate=True),
        with_layers(tag=TV),
    ),
    "a missing number": ("incomplete", "lacks a number", scenario(cause(None)), with_layers()),
}


@pytest.mark.parametrize("name", UNCHECKED)
def test_a_check_that_cannot_be_made_names_what_it_lacks(name):
    code, words, lacking, whole = UNCHECKED[name]
    [gap] = unchecked(LopaData((lacking,), FUNCTIONS))[lacking.id]
    assert gap.code == code
    assert words in gap.message
    assert unchecked(LopaData((whole,), FUNCTIONS)) == {whole.id: []}


def test_the_demands_on_a_function_are_unchecked_while_another_of_its_scenarios_is_incomplete():
    whole = with_layers(tag=TV, function="sif")
    [gap] = unchecked(LopaData((whole, scenario(cause(None), function="sif")), FUNCTIONS), [whole])[whole.id]
    assert gap.code == "high-demand"
