"""Drift for an approved study of 500 functions and 5,000 scenarios."""

from benchmarks.harness import Bench


def run(bench: Bench) -> None:
    bench.django()
    from django.test import Client

    from apps.core.access import Actor
    from apps.core.first_start import ensure_administrator
    from apps.core.tokens import create_token
    from apps.reviews.drift import recalculate
    from apps.reviews.models import Revision
    from apps.reviews.services import submit
    from benchmarks.sis_plant import build

    user, count = ensure_administrator(), bench.sized(500)
    plant, study, _ = build(Actor.of_user(user), count)
    size = f"{count} functions and {count * 10:,} scenarios"
    bench.report(f"Submit {size}", bench.time(lambda: submit(Actor.of_user(user), study)).seconds, "s")
    # Straight to approved, without the acknowledgements and the PDFs, which drift does not read.
    Revision.objects.update(state=Revision.State.APPROVED, was_approved=True)
    plant.refresh_from_db()
    timing = bench.time(lambda: recalculate(plant), repeat=3)
    bench.report(f"Drift for {size}, {timing.queries} queries", timing.seconds, "s", target=3)

    feed = {"Authorization": f"Bearer {create_token(Actor.system(), plant, 'CMMS', 'feed')[1]}"}
    failure = {"plant": plant.code, "external_id": "WO-1", "tag": "LS-0A", "started": str(plant.today())}
    failure |= {"kind": "failure", "failure_mode": "dangerous_undetected"}
    supervisor = Client()
    supervisor.force_login(user)

    def post_and_look() -> str:
        Client().post("/api/v1/maintenance-records/", failure, "application/json", headers=feed)
        return supervisor.get("/").text

    shown = bench.time(post_and_look)
    if "SIF-0 no longer meets its target" not in shown.result:
        raise RuntimeError("The posted failure is not on the home page.")
    bench.report("From posting a failure to seeing it on the home page", shown.seconds, "s", target=5)
