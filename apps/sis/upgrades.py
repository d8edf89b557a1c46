from apps.core.formats import SNAPSHOT, Content


@SNAPSHOT.step(to=2)
def add_shared(snapshot: Content) -> None:
    """In format 1 the other studies' drafts were counted, so none was left out."""
    if section := snapshot.get("sis"):
        section["shared"] = []


@SNAPSHOT.step(to=2)
def add_chains_and_groups(snapshot: Content) -> None:
    """In format 1 a channel was one device, no vote was over groups, and no PFH counted detected faults."""
    for assessed in snapshot.get("sis", {}).get("functions", ()):
        function = assessed["function"]
        function |= {"votes": [], "counts_detected_faults": False}
        for group in function["groups"]:
            group |= {"within": None, "coverage_reason": "", "detected_fault_trips": False}
            group["channels"] = [
                {"parts": [channel | {"proof_test_coverage": None, "partial_test_coverage": None}]}
                for channel in group["channels"]
            ]
