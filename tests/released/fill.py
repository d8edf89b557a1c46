"""Fills an installation with every kind of row, and with revisions and alerts in every state."""

from datetime import timedelta

from django.utils import timezone

from apps.core import jobs
from apps.core.access import Actor
from apps.core.models import Job, Plant, SignInFailure, User
from apps.core.tokens import create_token
from apps.examples.catalogue import EXAMPLES, load_example
from apps.plants.people import add_member
from apps.reviews.notices import watch
from safetycalc.rbi.tables import supplied_rows
from tests.released.answers import Api

ADMINISTRATOR = "administrator"


class Team:
    def __init__(self, plant):
        self.plant = plant
        for role in ("engineer", "supervisor"):
            add_member(Actor.system(), plant, username=role, name=role.title(), role=role)
        self.engineer, self.supervisor = Api("engineer"), Api("supervisor")

    def all(self, route):
        return self.engineer.all(f"{route}/?plant={self.plant.code}")

    def add(self, route, **values):
        return self.supervisor.send("post", f"{route}/", {"plant": self.plant.code, **values}).get("id")

    def edit(self, route, pk, **values):
        self.engineer.send("patch", f"{route}/{pk}/", values)

    def submit(self, subject):
        revision = self.engineer.send("post", "revisions/", {"subject": subject, "note": "Ready for review."})["id"]
        row = self.supervisor.all(f"revisions/{revision}/rows/")[0]["id"]
        self.add("review-comments", revision=revision, row=row, text="Checked against the drawing.")
        return revision

    def approve(self, subject):
        revision = self.submit(subject)
        for point in self.supervisor.all(f"revisions/{revision}/open-points/"):
            self.supervisor.send(
                "post", f"revisions/{revision}/acknowledge/", {"key": point["key"], "reason": "Known."}
            )
        self.supervisor.send("post", f"revisions/{revision}/approve/", {"note": "Approved."})


def _furnish_study(team, study):
    member = team.add("team-members", study=study, name="Scribe", role="Scribe", company="Operator")
    team.add("meetings", study=study, date="2020-03-02", attended=[member], notes="Nodes agreed.")
    drawing = team.add("drawings", study=study, number="PID-001", title="Überdruck", revision="B")
    safeguard = team.add("safeguards", study=study, text="Relief valve", kind="relief")
    action = team.add("recommendations", study=study, text="Fit a trip.", owner="Instruments", due="2021-01-31")
    team.add("recommendations", study=study, text="Fit a bund.", state="rejected", reason="No liquid.")
    team.engineer.send("delete", f"safeguards/{team.add('safeguards', study=study, text='Deleted again')}/")
    team.add("comments", study=study, recommendation=action, text="Agreed with operations.")
    node = team.add("study-nodes", study=study, node=team.add("nodes", name="Utilities"), drawings=[drawing])
    team.add("parked-questions", study=study, study_node=node, text="Is it insulated?", owner="Process")
    deviation = team.add("deviations", study_node=node, guideword="More", parameter="Pressure", notes="See the log.")
    cause = team.add("causes", deviation=deviation, text="Regulator fails", likelihood="C")
    codes = {"before_people": "4", "before_asset": "3", "with_likelihood": "D", "with_people": "4"}
    team.add("consequences", cause=cause, text="Rupture", safeguards=[safeguard], recommendations=[action], **codes)
    for finding in team.all("lopa-findings")[:2]:
        seen = {name: finding[name] for name in ("scenario", "key", "fingerprint")}
        team.add("lopa-acceptances", study=study, reason="Shown by the vendor's data.", **seen)


def _furnish_records(team):
    team.add("work-order-codes", code="PM01", kind="failure")
    if items := team.all("items"):
        team.add("rate-decisions", item=items[0]["id"], reason="Every repair needs a work order.")


def _post_failures(team):
    """By a feed, and after approval, so that there are alerts. Every other one is then acknowledged."""
    feed = Api("engineer")
    feed.client.logout()
    feed.client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {create_token(Actor.system(), team.plant, 'CMMS', 'feed')[1]}"
    today = team.plant.today()
    common = {"plant": team.plant.code, "started": str(today), "finished": None}
    failure = common | {"kind": "failure", "failure_mode": "dangerous_undetected"}
    tags = [item["tag"] for item in team.all("items")[:6]]
    records = [failure | {"external_id": f"WO {tag}", "tag": tag} for tag in [*tags, "ZZ-999"]]
    records += [common | {"external_id": "WO no kind", "tag": tag, "code": "PM99"} for tag in tags[:1]]
    feed.send("post", "maintenance-records/", records)
    watch(team.plant)
    for alert in team.all("drift")[::2]:
        terms = {"reason": "Planned for the turnaround.", "returns_on": str(today + timedelta(days=200))}
        team.supervisor.send("post", "drift/acknowledge/", {"plant": team.plant.code, "id": alert["id"], **terms})


def fill():
    User.objects.create_user(ADMINISTRATOR, is_administrator=True)
    SignInFailure.objects.create(username="engineer", address="127.0.0.1")
    teams = {code: Team(load_example(code)) for code in EXAMPLES}
    teams["fuel-gas-scrubber"].add(
        "inspection-tables", name="cracking", source="Own copy", rows=supplied_rows("cracking")
    )
    for team in teams.values():
        _furnish_records(team)
        for study in team.all("studies"):
            _furnish_study(team, study["id"])
        for subject in team.all("studies") + team.all("assessments"):
            team.approve(subject["id"])
    team = teams["flare-drum"]
    study = team.all("studies")[0]["id"]
    team.edit("studies", study, scope="The drum and its trip.")
    team.supervisor.send("post", f"revisions/{team.submit(study)}/request-changes/", {"note": "Name the trip."})
    team.approve(study)
    team.submit(study)
    team.add("reports", subject=study)
    for team in teams.values():
        _post_failures(team)
    for job in Job.objects.all():
        jobs.execute(job.pk)
    return [plant.code for plant in Plant.objects.all()], timezone.now().isoformat()
