from datetime import date

import pytest

from safetycalc.base import FieldError
from safetycalc.rbi.readings import Reading, wall_history
from safetycalc.rbi.wall import WallDesign, required_thickness

PSI = 6.894757
# Four years apart, so that each span is a whole number of years of 365.25 days.
Y0, Y4, Y8, Y12 = (date(year, 3, 1) for year in (2000, 2004, 2008, 2012))


def required_inches(shape, diameter_in, stress_psi, allowance_in=0.0, psig=300):
    design = WallDesign(
        shape=shape,
        diameter_mm=diameter_in * 25.4,
        allowance_mm=allowance_in * 25.4,
        design_pressure_kpa_g=psig * PSI,
        allowable_stress_mpa=stress_psi * PSI / 1000,
        joint_efficiency=1,
    )
    return required_thickness(design).value / 25.4


@pytest.mark.parametrize(
    ("shape", "diameter", "stress", "published"),
    [("shell", 30, 20000, 0.2270), ("head", 30, 20000, 0.2253), ("nozzle", 4.5, 17100, 0.0392)],
)
def test_required_thickness_of_the_scrubber_study(shape, diameter, stress, published):
    assert required_inches(shape, diameter, stress) == pytest.approx(published, rel=1e-3)


def test_the_inside_diameter_is_the_corroded_one():
    assert required_inches("shell", 30, 20000, 0.125) == pytest.approx(300 * 15.125 / 19820)


def test_a_thick_wall_is_refused():
    with pytest.raises(FieldError, match="thin-wall"):
        required_inches("shell", 30, 20000, psig=8000)


def rates(history):
    return {trend.location: trend.rate for trend in history.trends}


def test_the_larger_of_the_long_and_the_short_term_rate_counts():
    speeding = [Reading(Y4, 11.8), Reading(Y8, 11.0)]
    slowing = [Reading(Y4, 10.2), Reading(Y8, 10.0)]
    assert rates(wall_history(speeding, new_on=Y0, nominal_mm=12)) == {"": pytest.approx(0.2)}
    assert rates(wall_history(slowing, new_on=Y0, nominal_mm=12)) == {"": pytest.approx(0.25)}


def test_a_missed_location_keeps_its_last_reading():
    history = wall_history([Reading(Y0, 10, "N"), Reading(Y4, 8, "n"), Reading(Y4, 11, "S"), Reading(Y8, 10.6, "S")])
    assert [(t.location, t.taken_on, t.thickness_mm) for t in history.contenders()] == [("N", Y4, 8)]
    assert [caution.code for caution in history.cautions()] == ["location-missed"]


def test_a_reading_that_grew_is_flagged_and_gives_no_rate():
    readings = [Reading(Y4, 10), Reading(Y8, 10.4)]
    assert not wall_history(readings).has_rate
    assert [caution.code for caution in wall_history(readings).cautions()] == ["reading-grew"]
    assert rates(wall_history(readings, entered_mm_per_year=0.3)) == {"": 0.3}
    assert rates(wall_history(readings, new_on=Y0, nominal_mm=12)) == {"": pytest.approx(0.2)}


def test_a_replacement_starts_a_new_baseline():
    history = wall_history([Reading(Y4, 5), Reading(Y12, 11.6)], new_on=Y8, nominal_mm=12)
    assert (rates(history), history.cautions()) == ({"": pytest.approx(0.1)}, [])


def test_a_part_never_read_starts_from_its_nominal_wall():
    (trend,) = wall_history([], new_on=Y0, nominal_mm=12, entered_mm_per_year=0.1).trends
    assert (trend.taken_on, trend.thickness_mm, trend.rate) == (Y0, 12, 0.1)


def test_readings_with_no_location_are_continued_only_by_a_survey_as_thin():
    continued = wall_history([Reading(Y4, 10), Reading(Y8, 9, "N"), Reading(Y8, 9.8, "S")])
    assert rates(continued) == pytest.approx({"": 0.25, "N": 0.25, "S": 0.25})
    kept = wall_history([Reading(Y4, 6), Reading(Y8, 9.8, "S")]).trends[0]
    assert (kept.taken_on, kept.thickness_mm) == (Y4, 6)
