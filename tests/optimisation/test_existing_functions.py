"""A run on functions that have a LOPA, a design and records of their own."""

import re

import pytest
from django.core.exceptions import ValidationError

from apps.core.writing import writing
from apps.lopa.services import CauseDraft, LayerDraft, ScenarioDraft, add_scenarios
from apps.optimisation import services
from apps.optimisation.inputs import Inputs
from apps.optimisation.models import Run
from apps.optimisation.outcome import read_result
from apps.optimisation.proposal import Proposal
from apps.plants.models import Item
from apps.sis import selectors
from apps.sis.models import Channel, Subsystem
from apps.studies.models import Study
from tests.optimisation.test_runs import RUNS, size_in_lopa, statuses

YEAR = 8760


@pytest.fixture
def often(plant, add, unit, change):
    """SIF-1 is demanded 0.8 times a year and needs an RRF of 10.5, so at 3 years D·T = 2.4 is high demand."""
    function = change(unit.functions[0], target_sil=None, state="proposed")
    size_in_lopa(plant, add, function, 0.8, 0.8 / 10.5)
    intervals = [years * YEAR for years in range(1, 6)]
    return {"functions": [str(function.pk)], "test_intervals_h": intervals, "accident_cost": 0, "trip_cost": 0}


def verdicts(run):
    plan = read_result(run.result).plan
    return [
        (line.proposed.function.high_demand, line.proposed.outcome.status)
        for line in Proposal(Inputs.read(run.inputs), plan).lines
    ]


def test_each_candidate_is_held_to_the_target_of_its_own_intervals(plant, often, solved, actor):
    run = solved(**often)
    [given] = run.inputs["problem"]["functions"]
    # H = D / RRF a year, with no credit for tests.
    assert (given["max_pfd"], given["longer_intervals"][0]["from_h"]) == (pytest.approx(1 / 10.5), 3 * YEAR)
    assert given["longer_intervals"][0]["max_pfh"] == pytest.approx(0.8 / 10.5 / YEAR)
    assert verdicts(run)[0][1] == "passes"
    for design in run.summary["designs"]:
        services.apply_run(actor, run, design)
        assert statuses(plant)[0] == "passes", design


def test_a_design_that_is_in_high_demand_today_does_not_bar_the_next_run(plant, add, unit, change, solved, actor):
    function = change(unit.functions[0], target_sil=None)
    size_in_lopa(plant, add, function, 0.8, 0.8 / 950)
    change(Subsystem.objects.get(function=function, role="sensor"), test_interval_h=3 * YEAR)
    assert selectors.load(plant)[0].high_demand  # SIL 2 then needs a fault tolerance that the logic solver lacks.
    run = solved(functions=[str(function.pk)], test_intervals_h=[YEAR / 4, YEAR, 3 * YEAR])
    services.apply_run(actor, run, "best")
    assert statuses(plant)[0] == "passes" and not selectors.load(plant)[0].high_demand


def test_a_run_of_the_first_release_does_not_pass_a_design_that_changed_the_demand_mode(often, solved):
    run = solved(**often)
    run.inputs["sizing"] = None
    for part in run.result["plan"]["functions"][0]["subsystems"]:
        part["test_interval_h"] = 3 * YEAR
    assert verdicts(run) == [(True, "incomplete")]


def test_apply_lists_every_field_that_changes(plant, api, unit, solved, change, client_as, actor):
    function, only = unit.functions[1], {"functions": unit.settings["functions"][1:]}
    run = solved(**only)
    services.apply_run(actor, run, "best")
    stroked = {"beta": 0.2, "partial_test_coverage": 0.6, "partial_test_interval_h": 730}
    change(Subsystem.objects.get(function=function, role="final_element"), **stroked)
    page = client_as("engineer").get(f"{run.get_absolute_url()}apply/")
    assert "Final elements: common cause β" in page.text and "already" not in page.text
    assert Subsystem.objects.get(function=function, role="final_element").beta == 0.2
    [applied] = api.post(f"{RUNS}{run.pk}/apply/").json()["functions"]
    assert [tuple(each.values())[1:] for each in applied["changes"]] == [
        ("common cause β", "20 %", "10 %"),
        ("partial-test coverage", "60 %", "0 %"),
        ("partial-test interval", "1 month", "none"),
    ]


def test_apply_asks_again_if_a_colleague_changed_the_function_meanwhile(plant, unit, solved, change, client_as):
    run, client = solved(), client_as("engineer")
    url = f"{run.get_absolute_url()}apply/"
    sent = {"functions": unit.settings["functions"], "seen": client.get(url).context["seen"]}
    change(Subsystem.objects.get(function=unit.functions[1], role="sensor"), mttr_h=72)
    assert "Read the changes again" in client.post(url, sent, follow=True).text
    assert statuses(plant) == ["fails", "fails"]


def test_apply_tells_when_todays_records_fail_the_new_design(plant, api, api_as, add, unit, solved, change):
    change(plant, observed_from=plant.today().replace(year=plant.today().year - 2, day=1))
    valve = unit.devices["air-operated"]
    change(Channel.objects.get(subsystem__function=unit.functions[0], device=valve), item=add(Item(tag="XV-1")))
    failure = {"plant": plant.code, "tag": "XV-1", "kind": "failure", "failure_mode": "dangerous_undetected"}
    days = dict.fromkeys(("started", "finished"), str(plant.today()))
    api_as("feed").post("/api/v1/maintenance-records/", [failure | days | {"external_id": str(n)} for n in range(20)])
    run = solved(devices=[str(unit.devices["smart"].pk), str(valve.pk)], functions=unit.settings["functions"][:1])
    change(plant, strict_review=True)
    assert "not with today's records" in api.post(f"{RUNS}{run.pk}/apply/").json()["errors"]["functions"][0]
    change(plant, strict_review=False)
    [applied] = api.post(f"{RUNS}{run.pk}/apply/").json()["functions"]
    assert (applied["verdict"]["meets_target"], applied["live_verdict"]["meets_target"]) == (True, False)


def test_installed_devices_are_paid_for(unit, solved):
    offered = [str(unit.devices[name].pk) for name in ("smart", "air-operated")]
    run = solved(devices=offered, sensor_votes=["1oo1"], final_element_votes=["1oo2"])
    # SIF-1 is installed, and lacks one valve. SIF-2 is on paper. The logic solver is SIF-1's.
    valve, transmitter = 6940 + 600, 4844 + 600
    assert [own["capital"] for own in run.result["plan"]["functions"]] == [valve, transmitter + 2 * valve]
    assert run.result["capital"] == 3060 + 1800 + transmitter + 3 * valve
    proposal = Proposal(Inputs.read(run.inputs), read_result(run.result).plan)
    assert [(each.count, each.kept, each.total) for each in proposal.purchases] == [
        (2, 1, transmitter),
        (1, 1, 0),
        (4, 1, 3 * valve),
    ]


def test_a_run_that_needs_no_capital_has_a_page(unit, solved, change, client_as):
    change(unit.functions[0], target_sil=1)
    run = solved(functions=unit.settings["functions"][:1], design_cost=0, startup_cost=0, accident_cost=0, trip_cost=0)
    assert run.result["capital"] == 0
    assert client_as("viewer").get(run.get_absolute_url()).status_code == 200


def test_a_share_may_be_typed_as_a_percentage(plant, unit, post_run, client_as):
    assert post_run(beta="10 %", discount_rate="5%").status_code == 201
    assert (Run.objects.get().beta, Run.objects.get().discount_rate) == (0.1, 0.05)
    assert "life_years" in post_run(life_years="15 %").json()["errors"]
    form = client_as("engineer").get(f"/plants/{plant.code}/optimisation/new/").context["form"]
    assert form.fields["beta"].clean("10 %") == 0.1


def test_a_change_of_demand_mode_is_named_and_each_figure_has_its_measure(often, solved, client_as):
    run = solved(**often | {"test_intervals_h": [3 * YEAR]})
    client = client_as("engineer")
    page = client.get(run.get_absolute_url()).text
    assert "put it in high demand" in page and len(re.findall(r"e-\d/h\b", page)) == 1
    page = client.get(f"{run.get_absolute_url()}apply/").text
    assert "PFD 0.0114" in page and " per hour" in page


def test_apply_warns_of_a_design_that_misses_what_is_claimed_for_it_as_a_layer(plant, add, unit, solved, change, actor):
    function = change(unit.functions[0], target_sil=1)
    cause = CauseDraft("Overfill", 0.1, layers=[LayerDraft("Trip", 0.002, function=function)])
    study = add(Study(name="Study"))
    with writing(actor, plant, "Credited it") as batch:
        add_scenarios(batch, study, [ScenarioDraft("Spill", [cause], tolerable={"people": 1e-3})])
    run = solved(functions=[str(function.pk)], test_intervals_h=[2 * YEAR], accident_cost=0, trip_cost=0)
    [found] = services.rehearse(actor, run, "best")
    assert found.after.live.status == "passes" and "“Spill” claims 0.002" in found.warning


def test_a_run_that_prices_everything_as_new_says_so(solved, client_as):
    page = client_as("viewer").get(solved(price_as_new=True).get_absolute_url()).text
    assert "Every device is priced as new" in page and "costs nothing" not in page


def test_a_logic_solver_that_is_known_by_its_tag_is_paid_for(add, unit, post_run, change):
    solver = unit.devices["safety"]
    channel = Channel.objects.get(subsystem__function=unit.functions[0], device=solver)
    change(channel, device=None, item=add(Item(tag="LS-1", device_model=solver)))
    assert post_run().status_code == 201
    assert Run.objects.get().inputs["problem"]["logic_solver"]["installed"] == 1


def test_the_run_form_reads_times_as_a_design_does(plant, unit, client_as):
    form = client_as("engineer").get(f"/plants/{plant.code}/optimisation/new/").context["form"]
    assert (form.fields["other_interval_h"].clean("18 months"), form.fields["mttr_h"].clean("8")) == (1.5 * YEAR, 8)
    assert form["logic_solver_interval_h"].value() == "1 year"
    with pytest.raises(ValidationError, match="Say which unit"):
        form.fields["logic_solver_interval_h"].clean("12")
