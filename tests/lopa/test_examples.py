import pytest

from apps.examples.catalogue import comparisons
from apps.lopa.analysis import analyse_study
from apps.lopa.selectors import function_targets
from apps.studies.models import Study
from tests.lopa.calls import standings


def analysis_of(plant):
    return analyse_study(Study.objects.get(plant=plant))


def test_the_heat_exchanger_gives_the_published_figures_and_its_mistakes_are_found(example):
    analysis = analysis_of(example("heat-exchanger"))
    results = [each.installed for each in analysis.scenarios.values()]
    published = [0.068, 45.87, 0.93, 1.498, 1.498, 0.645, 0.61, 65.57]
    assert [result.required_pfd for result in results] == pytest.approx(published, rel=0.005)
    assert sorted(result.band for result in results) == ["SIL 1", *["below SIL 1"] * 3, *["tolerable"] * 4]
    assert next(iter(analysis.scenarios.values())).proposed.required_pfd == pytest.approx(0.681, rel=0.005)
    found = [standing.finding for standing in standings(analysis)]
    codes = [finding.code for finding in found]
    assert (codes.count("double-count"), codes.count("design-credit"), codes.count("lopa-missing")) == (8, 8, 0)
    dependent = [finding for finding in found if finding.code == "not-independent"]
    assert [finding.title for finding in dependent] == ["Outlets go uncontrolled", "Catalyst too cold"]
    assert not any(each.hazop_changes for each in analysis.scenarios.values())


def test_the_boiler_gives_the_right_figures_and_the_studys_fuzzy_conclusion(example):
    plant = example("waste-heat-boiler")
    rrfs = [each.installed.rrf for each in analysis_of(plant).scenarios.values()]
    assert rrfs == pytest.approx([23.3, 0.0346, 0.00634, 0.0245, 2.2, 0.615, 0.046], rel=0.001)
    first, *rest = comparisons(plant)[-1].ours.split(", ")
    assert (first, len(rest), set(rest)) == ("SIL 1", 6, {"tolerable", "below SIL 1"})


def test_the_flare_drum_is_in_high_demand(example):
    plant = example("flare-drum")
    [target] = function_targets(plant).values()
    assert (target.mode, target.band, target.rrf_band) == ("high", "SIL 1", "SIL 3")
    assert [standing.finding.code for standing in standings(analysis_of(plant))] == ["high-demand"]
    assert [line.ours[:8] for line in comparisons(plant)] == ["1.142e-6", "1.038e-7", "1.098e-6"]
