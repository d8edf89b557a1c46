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


@SNAPSHOT.step(to=2)
def add_srs(snapshot: Content) -> None:
    """Format 1 had a sheet of six requirements. The other items of the SRS are blank."""
    texts = (
        "logic dangerous_combinations demand_sources trip_action operating_modes startup_rule manual_shutdown "
        "bypass_measures operator_interface other_interfaces failure_modes fault_response common_causes test_method "
        "environment survivability application_program"
    )
    numbers = "expected_demands_per_year max_spurious_trips_per_year max_bypass_h repair_time_h"
    for assessed in snapshot.get("sis", {}).get("functions", ()):
        function = assessed["function"]
        function["requirements"] |= dict.fromkeys(texts.split(), "") | dict.fromkeys(numbers.split())
        function["srs"] = {"inherited": [], "settings": {}, "device_times_s": {}, "side_by_side": False}


@SNAPSHOT.step(to=2)
def add_prior_use(snapshot: Content) -> None:
    """Format 1 kept no evidence for a prior-use claim."""
    if "sis" in snapshot:
        snapshot["prior_use"] = {"statements": []}
