"""SIF-1 with an SRS and a procedure. PT-1 trips at 12 ± 0.2 barg, and the SIF must act within 10 s."""

from apps.maintenance.models import MaintenanceRecord
from apps.sis.models import DeviceRequirement, Procedure, ProofSheet

PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}


def post(api, route, status=200, **body):
    reply = api.post(f"/api/v1/{route}/", body, format="json")
    assert reply.status_code == status, reply.json()
    return reply.json()


def as_expected(line):
    if line.kind != "reading":
        return {"found_result": "pass"}
    return {"found": (line.low + line.high) / 2} if line.limits.are_given else {"found": 1, "found_result": "pass"}


def line_of(sheet, words):
    return sheet.lines.get(text__contains=words)


class Bench:
    def __init__(self, site, engineer, technician):
        self.site, self.plant, self.engineer, self.technician = site, site.plant, engineer, technician
        setting = {"unit": "barg", "trip_direction": "high", "trip_value": 12, "tolerance": 0.2}
        with site.writing() as batch:
            batch.update(site.function, {"response_time_s": 10, "safe_state": "Feed isolated"})
            self.setting = batch.create(
                DeviceRequirement(function=site.function, subsystem=site.group("sensor"), **setting)
            )
        made = post(engineer, "proof-procedures", 201, plant=self.plant.code, function=str(site.function.pk))
        self.procedure = Procedure.objects.get(pk=made["id"])

    def step(self, words):
        return self.procedure.steps.get(text__contains=words)

    def outdated(self):
        return self.engineer.get(f"/api/v1/proof-procedures/{self.procedure.pk}/").json()["outdated"]

    def follow(self):
        post(self.engineer, f"proof-procedures/{self.procedure.pk}/follow-design")

    def open(self, **body):
        made = post(self.technician, "proof-sheets", 201, plant=self.plant.code, procedure=self.procedure.pk, **body)
        return ProofSheet.objects.get(pk=made["id"])

    def correct(self, sheet):
        made = post(self.engineer, "proof-sheets", 201, plant=self.plant.code, corrects=sheet.pk, reason="Misread")
        return ProofSheet.objects.get(pk=made["id"])

    def write(self, entries, status=200):
        operations = [
            {"action": "update", "type": "proof_line", "id": line.pk, "values": values}
            for line, values in entries.items()
        ]
        return post(self.technician, "operations", status, plant=self.plant.code, operations=operations)

    def filled(self, unusual=None, **body):
        """A sheet on which all is as expected, but for the steps whose words `unusual` has."""
        sheet = self.open(**body)
        own = {line_of(sheet, words): values for words, values in (unusual or {}).items()}
        self.write({line: own.get(line, as_expected(line)) for line in sheet.lines.all()})
        return sheet

    def sign(self, sheet, status=200, by=None, **body):
        body = {"tested_on": self.site.day(0)} | body
        return post(by or self.technician, f"proof-sheets/{sheet.pk}/sign", status, **body)

    def records(self):
        """Each tag's kind, result and failure mode, and whether it is finished."""
        rows = MaintenanceRecord.objects.filter(plant=self.plant)
        assert len({row.item_id for row in rows}) == len(rows)
        return {row.item.tag: (row.kind, row.result, row.failure_mode, bool(row.finished)) for row in rows}

    def due(self):
        tests = self.technician.get("/api/v1/proof-tests/").json()["results"]
        return {test["tag"]: test["due"] for test in tests if test["kind"] == "proof"}
