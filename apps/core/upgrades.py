from apps.core.formats import BACKUP, SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_strict_review(snapshot: Content) -> None:
    snapshot["plant"]["strict_review"] = False


@BACKUP.step(to=2)
def add_faults(manifest: Content) -> None:
    manifest["faults"] = []
