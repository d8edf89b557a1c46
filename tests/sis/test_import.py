import pytest

from apps.exchange.base import Source
from apps.exchange.kinds.devices import KIND
from apps.exchange.reading import Choices, read
from apps.plants.models import DeviceModel


def reading(text, plant=None, **answers):
    return read(KIND, text.encode(), Source("devices.csv", plant), Choices(answers=answers))


def messages(found):
    return " ".join(problem.message for problem in found.findings.listed())


@pytest.mark.parametrize(
    ("sheet", "answers"),
    [
        ("name,lambda_du\nPT,2.5e-7", {}),
        ("Device;λDU (FIT)\nPT;250", {}),
        ("Model;Dangerous undetected [1/yr]\nPT;0,00219", {}),
        ("Model,DU (per 10^6 h)\nPT,0.25", {}),
        ("Model,λ DU\nPT,250 FIT", {}),
        ("Model,λDU,Unit\nPT,0.25,per million hours", {}),
        ("Model,λDU (FIT),Unit\nPT,250,FIT", {}),
        ("Model,λDU\nPT,250", {"rate_unit": "fit"}),
    ],
)
def test_a_rate_reads_the_same_however_its_unit_is_given(sheet, answers):
    found = reading(sheet, **answers)
    assert not found.stopped
    assert (found.rows[0]["lambda_du"], found.rows[0]["lambda_dd"]) == (2.5e-7, None)
    assert "implausibly" not in messages(found)


def test_an_implausible_rate_gets_a_warning_that_names_the_likely_unit():
    assert "likely in FIT" in messages(reading("name,lambda_du\nPT,250"))


@pytest.mark.parametrize(
    ("sheet", "says"),
    [
        ("name,λDU\nPT,-1e-7", "negative"),
        ("name,λDU\nPT,low", "not a number"),
        ("name,λDU\nPT,1e-7\npt,2e-7", "also in row 2"),
        ("name,λDU,role\nPT,1e-7,pump", "not sensor"),
        ("name,λDU,SC\nPT,1e-7,5", "1 to 4"),
        ("name,λDU,unit\nPT,1e-7,per demand", "not per hour"),
        ("name,λDU (FIT),unit\nPT,0.01,per year", "Which is right"),
        ("name,λDU (per demand)\nPT,1e-7", "unit"),
        ("name,λDU (1E-6)\nPT,0.25", "unit"),
        ("name,λDU,prior use SIL\nPT,1e-7,2", "written claim"),
    ],
)
def test_bad_rows_stop_the_import(sheet, says):
    found = reading(sheet)
    assert found.stopped
    assert says in messages(found)


def test_a_second_import_adds_nothing_and_a_newer_sheet_updates_in_the_devices_own_unit(plant, actor, add):
    def commit(sheet):
        found = reading(sheet, plant)
        return KIND.commit(found.rows, found.source, actor).counts, messages(found)

    add(DeviceModel(name="PT", rate_unit="fit", lambda_du=100, lambda_dd=50, source="Certificate"))
    sheet = "Name,Role,Type,SC,λDU,λDD,Colour\npt,Sensors,Type B,SC 3,2e-7,,\nValve,valve,a,SIL 2,2e-6,0,red"
    counts, said = commit(sheet)
    assert counts == {"devices added": 1, "devices updated": 1}
    assert "changes its Role, Type, λDU, Systematic capability" in said
    assert commit(sheet)[0] == {"devices added": 0, "devices already there": 2}
    old, new = DeviceModel.objects.all()
    assert (old.name, old.lambda_du, old.lambda_dd, old.source) == ("PT", 200, 50, "Certificate")
    assert (new.role, new.device_type, new.capability, new.notes) == ("final_element", "A", 2, "Colour: red")
