"""What an assessor would question in a design that is complete."""

import pytest

from tests.sis.test_verification import about


def said(site, code):
    return " ".join(each.message for each in site.assessed().design.warnings if each.code == code)


def test_perfect_proof_tests_are_a_finding_until_each_has_a_coverage_or_a_reason(site):
    assert "Sensors, Logic solver" in said(site, "perfect-proof-test")
    site.change(site.group("sensor"), proof_test_coverage=0.9, mission_h=87600)
    site.change(site.group("logic_solver"), coverage_reason="Safety manual, 4.2")
    valves = site.group("final_element")
    site.change(valves, coverage_reason=" ", mission_h=87600)
    site.change(valves.channels.first(), proof_test_coverage=0.7)
    assert "no reason given: Final elements (XV-1B)." in said(site, "perfect-proof-test")
    site.change(valves, proof_test_coverage=0.99)
    assert said(site, "perfect-proof-test") == ""


def test_an_imperfect_test_needs_a_mission_time(site):
    site.change(site.group("final_element").channels.first(), proof_test_coverage=0.7)
    [missing] = site.assessed().design.missing
    assert missing.startswith("Final elements: ") and "mission" in missing


@pytest.mark.parametrize(
    ("kind", "detected", "says"),
    [("B", 2.999e-7, "59.9 %"), ("B", 3e-7, None), ("A", 0, None), ("", 0, "give it type A")],
)
def test_a_programmable_device_needs_a_diagnostic_coverage_of_60_percent(site, kind, detected, says):
    site.change(site.devices.logic_solver, device_type="A")
    site.change(site.devices.sensor, device_type=kind, lambda_dd=detected)
    found = said(site, "low-diagnostic-coverage")
    assert says in found if says else not found


def test_in_high_demand_a_detected_fault_counts_unless_it_trips_or_is_backed_up(site):
    site.change(site.function, target_sil=1, high_demand=True)
    site.change(site.group("final_element"), beta_d=0.05)
    site.change(site.devices.final_element, lambda_dd=2e-5)
    quiet = site.assessed().design
    assert quiet.status == "passes"

    site.change(site.devices.sensor, lambda_dd=2e-5)
    alarming = site.assessed().design
    assert (alarming.status, alarming.figure) == ("fails", pytest.approx(quiet.figure + 2e-5))
    assert "2e-5 of detected faults in Sensors" in alarming.verdict.checks[0].reason

    site.change(site.group("sensor"), detected_fault_trips=True)
    tripping = site.assessed().design
    assert (tripping.status, tripping.figure) == ("passes", pytest.approx(quiet.figure))
    assert tripping.figures.spurious_trips_per_year - quiet.figures.spurious_trips_per_year == about(2e-5 * 8760)

    site.record("XV-1A", "bypass", finished=None)
    assert site.assessed().live.figures.subsystems[-1].pfh == about(2e-6 + 2e-5)
