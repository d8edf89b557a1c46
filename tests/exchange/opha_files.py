"""Open-PHA documents, written for these tests from the maker's description of the format."""

import json

CATEGORIES = ("Safety", "Environment", "Asset", "Community", "Reputation")


def links(*ids):
    return [{"ID": each} for each in ids]


def criteria():
    """Severities 3 (worst) to 1 and likelihoods 1 to 3. A cell's rank follows the sum of the two."""
    severities = [
        {"ID": f"{kind}{n}", "Severity_Type": kind, "RM_Description": name, "RM_Tmel": f"1E-{n + 2}", "Code": str(n)}
        for kind in CATEGORIES
        for n, name in ((3, "Severe - a death"), (2, "Serious"), (1, "Slight"))
    ]
    likelihoods = [
        {"ID": f"l{n}", "RM_Description": name, "Frequency": f"1E-{4 - n}", "Code": name[0]}
        for n, name in ((1, "Rare"), (3, "Often"), (2, "Sometimes"))
    ]
    ranks = [
        {
            "ID": name,
            "RM_Description": name,
            "Code": name[0],
            "Color": colour,
            "Priority": str(n),
            "Required_Lopa_Credits": credits,
        }
        for n, (name, colour, credits) in enumerate(
            [("High", "maroon", "2"), ("Medium", "#ff0", "1"), ("Low", "", "0")], 1
        )
    ]
    rank_of = {2: "Low", 3: "Low", 4: "Medium", 5: "High", 6: "High"}
    cells = [
        {"ID": "c", "Severity_ID": s["ID"], "Likelihood_ID": f"l{n}", "Risk_Rank_ID": rank_of[int(s["Code"]) + n]}
        for s in severities
        for n in (1, 2, 3)
    ]
    return {"Likelihoods": likelihoods, "Severities": severities, "Intersections": cells, "Risk_Rankings": ranks}


def document(deviation, **settings):
    blank = {
        "ID": "d2",
        "Deviation": "No flow",
        "Causes": [{"ID": "empty", "Cause": "", "Consequences": links("empty")}],
    }
    node = {"ID": "n1", "Node_Description": "Separator", "Intention": "Hold 20 bar", "Boundary": "Inlet to outlet"}
    return {
        "Overview": {"Study_Name": "Gas plant", "Facility": "North", "Pha_Type": "null"},
        "Settings": {"Ds_Rev": 42, "Lopa_Mode": "Explicit", "Encrypt": False, **settings},
        "Team_Members": [{"ID": "t1", "Name": "Chair", "Title": "Facilitator", "Phone_Number": "555"}],
        "Sessions": [{"ID": "m1", "Date": "03/04/2024", "Session": "First day"}],
        "Team_Members_Sessions": [{"ID": "x", "Team_Member_ID": "t1", "Session_ID": "m1", "Value": "Present"}],
        "Nodes": [
            node
            | {
                "Drawing_IDs": links("p1"),
                "Deviations": [{"ID": "d1", "Deviation": "High pressure"} | deviation, blank],
            }
        ],
        "Safeguards": [
            {
                "ID": "s1",
                "Safeguard": "Relief valve",
                "Ipl_Tag": "PSV-1",
                "Is_Ipl": "true",
                "Pfd": "1.0E-2",
                "Ipl_Credit": "3",
            },
            {"ID": "s2", "Safeguard": "Rounds", "Is_Ipl": "false", "Pfd": "0.1"},
        ],
        "Pha_Recommendations": [
            {
                "ID": "r1",
                "Pha_Recommendation": "Add a trip",
                "Pha_Recommendation_Responsible_Party": "Instruments",
                "Pha_Recommendation_Status": "Completed",
                "Pha_Recommendation_Due_Date": "01/02/2025",
            }
        ],
        "Pha_Comments": [{"ID": "k1", "Pha_Comment": "Seen in 2019"}],
        "Parking_Lot": [{"ID": "empty", "Parking_Lot_Issue": ""}],
        "Drawings": [{"ID": "p1", "Drawing": "100-01", "Revision": "C"}],
        "Risk_Criteria": criteria(),
        "Mocs": [{"ID": "moc1", "Moc_Number": "17"}],
        "Scais": [{"ID": "empty", "Scai_Tag": "", "Safeguard_IDs": links("empty")}],
    }


def causes_first(**settings):
    """The first consequence's LOPA: 0.1 × 0.5 × 0.2 × 0.01 = 1e-4 a year against 1e-5, an RRF of 10."""
    burst = {
        "ID": "q1",
        "Consequence": "Vessel bursts",
        "Consequence_Type_ID": "Safety",
        "Consequence_Severity_ID_Before_Safeguards": "Safety3",
        "Likelihood_ID_Before_Safeguards": "l3",
        "Consequence_Severity_ID": "Safety3",
        "Likelihood_ID": "l1",
        "Consequence_Severity_ID_After_Recommendations": None,
        "Likelihood_ID_After_Recommendations": "null",
        "Lopa_Required": "true",
        "Tmel": "1E-5",
        "Rrf": "10",
        "Conditional_Modifiers": [
            {"ID": "cm", "CM_Description": "Ignition", "CM_Probability": "0.2", "CM_Credit": "1"}
        ],
        "Safeguard_IDs": links("s1", "s2"),
        "Pha_Recommendation_IDs": links("r1"),
        "Pha_Comment_IDs": links("k1"),
    }
    flaring = {"ID": "q2", "Consequence": "Flaring", "Consequence_Severity_ID": "Community2", "Lopa_Required": "false"}
    cause = {
        "ID": "c1",
        "Cause": "Outlet blocked",
        "Frequency": "1E-1",
        "Likelihood_ID": "l2",
        "Enabling_Events": [{"ID": "ee", "EE_Description": "In service", "EE_Probability": "0.5", "EE_Credit": "0"}],
        "Consequences": [burst, flaring | {"Safeguard_IDs": links("s1"), "Pha_Recommendation_IDs": links("empty")}],
    }
    return document({"Causes": [cause]}, Analysis_Mode="CauseConsequence", **settings)


def consequences_first():
    """Causes of 0.1 × 0.01 and 0.001 a year. People: × 0.1 against 1e-5, RRF 20. Asset: against 1e-3, RRF 2."""
    blocked = {"ID": "c1", "Cause": "Outlet blocked", "Frequency": "0.1", "Safeguard_IDs": links("s1")}
    fire = {"ID": "c2", "Cause": "Fire", "Frequency": "1E-3", "Safeguard_IDs": links("empty")}
    burst = {
        "ID": "q1",
        "Consequence": "Vessel bursts",
        "Safety_Severity_ID": "Safety3",
        "Asset_Severity_ID": "Asset1",
        "Likelihood_ID": "l2",
        "Lopa_Required": "true",
        "Tmel_Safety": "1E-5",
        "Conditional_Modifiers_Safety": [{"ID": "cm", "CM_S_Description": "Presence", "CM_S_Probability": "0.1"}],
        "Causes": [blocked, fire],
    }
    flaring = {"ID": "q2", "Consequence": "Flaring", "Lopa_Required": "false", "Causes": [blocked | {"ID": "c3"}]}
    return document({"Consequences": [burst, flaring]}, Analysis_Mode="ConsequenceCause")


def encoded(content):
    return json.dumps(content).encode()
