"""Made the files beside it: a plant whose study release 0.1.0 imported, and that release's exports of the study.

Run it in a checkout of that release, on an empty, migrated data folder:
`./run manage shell -c "import runpy; runpy.run_path('make.py', run_name='__main__')"`
"""

import gzip
import io
from pathlib import Path


def make(out):
    from apps.core.access import Actor
    from apps.core.writing import writing
    from apps.exchange.base import Source
    from apps.exchange.downloads import study_file
    from apps.exchange.kinds.hazop import KIND
    from apps.exchange.plant_file import write_plant
    from apps.exchange.reading import read
    from apps.exchange.services import commit_reading
    from apps.hazop.models import Consequence, Recommendation, Study
    from apps.plants.services import create_plant

    actor = Actor.system()
    plant = create_plant(actor, code="released", name="Released")
    commit_reading(actor, KIND, read(KIND, (out / "workbook.csv").read_bytes(), Source("workbook.csv", plant)))
    for extension in ("csv", "xlsx"):
        (out / f"export.{extension}").write_bytes(study_file(Study.objects.get(), extension).content)
    with writing(actor, plant, "The team's work") as batch:
        batch.update(Recommendation.objects.get(number=1), {"state": "verified", "owner": "Maintenance"})
        dry = batch.update(Consequence.objects.get(text="The pump runs dry"), {"text": "The seals burn"})
        batch.create(Consequence(cause=dry.cause, text="Added by the team"))
    write_plant(plant, written := io.BytesIO())
    (out / "plant.json.gz").write_bytes(gzip.compress(written.getvalue()))


if __name__ == "__main__":
    make(Path(__file__).parent)
