import pytest

from apps.core.nothing import says_nothing

NOTHING = """- | --- | — | N/A | n.a. | NA | (none) | NIL | None. | None identified | None required at this time
| Not applicable | None - see recommendation 4 | No action (covered by R1)
| No action | No actions required | No further action is needed. | No additional recommendations | No safeguard(s)
| No safeguards identified | No existing safeguards in place | No specific safeguards were identified by the team
| There are no safeguards | No IPL | No protection available | Nothing further | Existing safeguards are adequate
| No action required - risk is ALARP | None (existing controls considered sufficient) | Keine | Sans objet"""
SOMETHING = """No flow alarm | No-flow trip FSL-1 | No smoking | No entry signs | Non-return valve | NA-101
| NaOH dosing
| None of the valves fails open | No action by the operator is needed, as PSV-1 lifts | None. Consider a relief valve
| No control of ignition sources: classify the area | Confirm that existing safeguards are adequate | Nitrogen blanket
| No. 2 pump starts | Not required to be manned: fit a camera | Control | Action | NO2 detector | - 20 °C trip"""


@pytest.mark.parametrize(("texts", "expected"), [(NOTHING, True), (SOMETHING, False)], ids=["nothing", "something"])
def test_only_an_item_that_says_there_is_none_is_nothing(texts, expected):
    assert [text for text in map(str.strip, texts.split("|")) if says_nothing(text) != expected] == []
