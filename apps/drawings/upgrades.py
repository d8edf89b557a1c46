from apps.core.formats import SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_drawings(snapshot: Content) -> None:
    if snapshot["subject"]["type"] == "study":
        snapshot["drawings"] = {"nodes": {}, "drawings": [], "without_file": []}
