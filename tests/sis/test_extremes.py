"""Whatever the write path lets in can be verified, explained and drawn."""

import re

from django.template.loader import render_to_string
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.core.document import Part
from apps.sis.data import (
    ROLES,
    ChannelData,
    DeviceData,
    Entered,
    FunctionData,
    GroupData,
    GroupRecords,
    PartData,
    TestDue,
)
from apps.sis.sheet import Sheet
from apps.sis.srs.chapters import srs_elements
from apps.sis.targets import with_target
from apps.sis.verification import assess
from tests.printed import printed

positive = st.sampled_from([5e-324, 1e-200, 1e-7, 2e-6, 1e-3, 1.0, 730.0, 8760.0, 1e6, 1e200, 1.7e308])
amount = st.one_of(st.just(0.0), positive)
share = st.sampled_from([0.0, 1e-300, 0.1, 1.0])
rates = st.fixed_dictionaries(dict.fromkeys(("lambda_du", "lambda_dd", "lambda_su", "lambda_sd"), amount))
models = st.fixed_dictionaries(
    {"beta": share, "beta_d": share, "mission_h": positive, "partial_test_interval_h": positive},
    optional={"mttr_h": amount, "proof_test_coverage": share, "partial_test_coverage": share},
)
targets = st.one_of(
    st.builds(Entered, st.sampled_from([None, 4]), st.sampled_from([None, 5e-324, 1e-3, 1.0])),
    st.builds(Entered, required_pfh=positive, high_demand=st.just(True)),
)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["1oo1", "2oo3", "6oo6"]), rates, positive, models, targets)
def test_extreme_numbers_give_a_page_and_never_a_crash(vote, rates, interval_h, model, entered):
    channels = (ChannelData((PartData(DeviceData("d", "Device", rates, capability=4)),)),)
    groups = tuple(GroupData(role, role, role, vote, interval_h, model, channels) for role in ROLES)
    function = with_target(FunctionData("f", "SIF", groups=groups, entered=entered), None)
    late = TestDue("sensor", None, "", "proof", interval_h, None, None, None, overdue_days=1, waited_h=1e5)
    sheet = Sheet(assess(function, {"sensor": GroupRecords(tests=(late,))}))
    page = render_to_string("sis/parts/preview.html", {"sheet": sheet})
    assert sheet.live.status.capitalize() in page
    assert sheet.live.figures is None or 0 <= sheet.live.figures.pfd_avg <= 1
    assert not re.search(r"\b(nan|inf)\b", page)
    assert not re.search(r"\b(nan|inf)\b", printed(Part("SRS", srs_elements(sheet.assessed, False))))
