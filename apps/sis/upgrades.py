from apps.core.formats import SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_shared(snapshot: Content) -> None:
    """In format 1 the other studies' drafts were counted, so none was left out."""
    if section := snapshot.get("sis"):
        section["shared"] = []
