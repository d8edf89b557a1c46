"""Runs on functions with chains, subsystems in series and votes over groups."""

from types import SimpleNamespace

import pytest

from apps.core.access import Actor
from apps.core.errors import Invalid
from apps.core.snapshots import take_snapshot
from apps.core.writing import writing
from apps.optimisation import services
from apps.optimisation.chapters import parts
from apps.optimisation.forms import SetupForm
from apps.optimisation.inputs import Inputs
from apps.optimisation.outcome import read_result
from apps.optimisation.proposal import Proposal
from apps.plants.models import DeviceModel
from apps.plants.services import ensure_items
from apps.sis import selectors
from apps.sis.models import Assembly, AssemblyPart, Channel, ChannelPart, GroupVote, Subsystem
from tests.optimisation.conftest import MODEL
from tests.optimisation.problems import device
from tests.printed import printed


@pytest.fixture
def sif(plant, unit):
    """SIF-2 trips on pressure or temperature. It shuts a valve through a solenoid, and stops a motor."""
    function, known = unit.functions[1], unit.devices
    with writing(Actor.system(), plant, "Designed for a test") as batch:
        usual = {"role": "final_element", "systematic_capability": 2}
        solenoid, relay, best = batch.create_many(
            DeviceModel(**device(name, (0, du, 0, 0.1), price), **usual)
            for name, du, price in (("Solenoid", 0.3, 300), ("Relay", 0.2, 100), ("Best valve", 0.4, 7000))
        )
        assembly = batch.create(Assembly(name="Best set"))
        batch.create_many(AssemblyPart(assembly=assembly, device=each) for each in (solenoid, best))
        tags = ensure_items(batch, ["XY-1", "XV-1", "K-1", "PT-1", "TT-1"])
        vote = batch.create(
            GroupVote(function=function, role="sensor", name="Either", vote="1oo2", beta=0.02, mission_h=87600)
        )
        batch.delete(function.subsystems.get(role="sensor"))
        for name, role, tag, model, over in (
            ("Pressure", "sensor", "PT-1", known["smart"], vote),
            ("Temperature", "sensor", "TT-1", known["smart"], vote),
            ("Motor", "final_element", "K-1", relay, None),
        ):
            group = Subsystem(function=function, role=role, name=name, group_vote=over, test_interval_h=8760, **MODEL)
            batch.create(Channel(subsystem=batch.create(group), item=tags.get(tag), device=model))
        valves = batch.update(function.subsystems.get(role="final_element", name=""), {"name": "Valves"})
        first = batch.update(valves.channels.get(), {"device": solenoid, "item": tags.get("XY-1")})
        batch.create(ChannelPart(channel=first, device=known["air-operated"], item=tags.get("XV-1")))
    settings = {"functions": [str(function.pk)], "assemblies": [str(assembly.pk)], "solver": "exact"}
    settings["subsystem_choices"] = {str(valves.pk): "any"}
    return SimpleNamespace(function=function, settings=settings, valves=valves, solenoid=solenoid, assembly=assembly)


def stored(plant, sif):
    return selectors.assess_functions(plant, [sif.function.pk])[0]


def test_apply_writes_chains_and_leaves_the_vote_over_groups(plant, sif, solved, api):
    before = stored(plant, sif)
    run = solved(**sif.settings)
    plan = read_result(run.result).plan
    valves, motor = plan.functions[0].subsystems
    assert (valves.name, set(valves.devices)) == ("Valves", {"Best set"})
    assert (motor.name, set(motor.devices)) == ("Motor", {"Relay"})
    assert run.inputs["today"]["functions"][0]["pfd_avg"] == pytest.approx(before.design.figure, rel=1e-9)

    [answer] = api.post(f"/api/v1/optimisation-runs/{run.pk}/apply/").json()["functions"]

    after = stored(plant, sif)
    assert (before.design.status, after.design.status) == ("fails", "passes")
    assert after.design.figure == answer["figure"] == pytest.approx(plan.functions[0].pfd_avg, rel=1e-9)
    assert [(each["name"], each["why"]) for each in answer["left"]] == [("Either", "a vote over groups")]
    assert after.function.stages[0] == before.function.stages[0]
    channels = next(group for group in after.function.groups if group.name == "Valves").channels
    chains = [[(part.device.name, part.tag) for part in channel.parts] for channel in channels]
    assert chains[0] == [("Solenoid", "XY-1"), ("Best valve", "XV-1")]
    assert chains[1:] == [[("Solenoid", ""), ("Best valve", "")]] * (int(valves.vote[-1]) - 1)
    assert not services.preview(run, "best")[0].changed


def test_the_page_and_the_report_name_what_is_left_and_their_purchases_add_up(plant, sif, solved, client_as):
    run = solved(**sif.settings)
    proposal = Proposal(Inputs.read(run.inputs), read_result(run.result).plan)
    assert sum(each.total for each in proposal.purchases) + 3060 + 1800 == pytest.approx(proposal.plan.capital)
    # Two smart transmitters, which the plant has yet to buy.
    assert proposal.purchases[-1].total == 2 * (4844 + 600)
    client = client_as("engineer")
    pages = [client.get(run.get_absolute_url() + more).text for more in ("", "apply/")]
    for text in (*pages, printed(*parts(take_snapshot(run)))):
        assert "Either (a vote over groups)" in text and "Best valve" in text


def test_a_chain_is_never_offered_a_single_device(sif, post_run, unit, api):
    def slots(**changes):
        run = post_run(**sif.settings | {"devices": [*unit.settings["devices"], str(sif.solenoid.pk)]} | changes).json()
        return api.get(f"/api/v1/optimisation-runs/{run['id']}/result/").json()["problem"]["functions"][0]

    assert slots()["subsystems"][0]["devices"] == ["Best set", "Solenoid › Air-operated valve"]
    assert slots(subsystem_choices={})["subsystems"][0]["devices"] == ["Solenoid › Air-operated valve"]
    kept = slots(subsystem_choices={str(sif.valves.pk): "keep"})["kept"]
    assert [each["name"] for each in kept] == ["Either", "Valves"]


def test_a_function_that_has_gained_a_subsystem_since_is_not_overwritten(plant, sif, solved, add, actor):
    run = solved(**sif.settings)
    add(Subsystem(function=sif.function, role="final_element", name="Vent"))
    with pytest.raises(Invalid, match="other subsystems or parts since the run"):
        services.apply_run(actor, run, "best")


def test_what_is_kept_must_allow_the_sil(sif, post_run, unit, change):
    change(unit.devices["smart"], systematic_capability=1)
    [why] = post_run(**sif.settings).json()["errors"]["functions"]
    assert "what it keeps as it is does not allow" in why and "Smart transmitter" in why


def test_the_form_offers_assemblies_and_not_their_parts(plant, sif, client_as):
    form = SetupForm(plant, None)
    assert form.initial["assemblies"] == [str(sif.assembly.pk)]
    assert str(sif.solenoid.pk) not in form.initial["devices"]
    assert form.initial[f"choice-{sif.valves.pk}"] == "own"
    page = client_as("engineer").get("/plants/unit-1/optimisation/new/").text
    assert "Left as it is: a vote over groups" in page and "Solenoid › Best valve" in page
