from apps.core.formats import BACKUP, SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_plant_settings(snapshot: Content) -> None:
    snapshot["plant"] |= {"strict_review": False, "observed_to": None, "margin": 0.1}
    snapshot["plant"] |= {"uses_permits": False, "permits_since": None, "longest_bypass_h": None}


@SNAPSHOT.step(to=2)
def add_attachments(snapshot: Content) -> None:
    snapshot["attachments"] = []


@BACKUP.step(to=2)
def add_faults(manifest: Content) -> None:
    manifest["faults"] = []
