import itertools
import random

import pytest
from pydantic import ValidationError

from safetycalc.sif.response import ResponseCase, response_time


def vote(text, *channels):
    members = [{"parts": [{"name": f"part {each}", "seconds": each} for each in chain]} for chain in channels]
    return {"name": "Vote", "vote": text, "members": members}


def timed(*stages):
    return response_time(ResponseCase(stages=stages))


def test_a_vote_takes_as_long_as_under_the_worst_failures_that_it_tolerates():
    """Against trying every set of channels that could be left."""
    chance = random.Random(15)
    for _ in range(60):
        count = chance.randint(1, 6)
        needed = chance.randint(1, count)
        chains = [[chance.uniform(0, 9) for _ in range(chance.randint(1, 4))] for _ in range(count)]
        enough = [max(map(sum, left)) for left in itertools.combinations(chains, needed)]
        found = timed([vote(f"{needed}oo{count}", *chains)], [vote("1oo1", [2.0])])
        assert (found.seconds, found.all_working_s) == pytest.approx((max(enough) + 2, min(enough) + 2), rel=1e-9)


def test_votes_in_one_stage_overlap_and_tenths_add_up_exactly():
    assert timed([vote("1oo1", [0.1])], [vote("1oo1", [0.2]), vote("1oo1", [0.15])]).seconds == 0.3


def test_a_missing_time_leaves_only_a_lower_bound():
    found = timed([vote("1oo2", [1.0, None], [0.0, 3.0])])
    assert (found.seconds, found.all_working_s, found.at_least_s, found.missing) == (None, None, 3, ("part None",))
    assert [step.value for step in found.steps] == [None, None]


@pytest.mark.parametrize("bad", [vote("2oo3", [1.0], [1.0]), vote("1oo1", [-1.0]), vote("1oo1", [])])
def test_bad_input_is_refused(bad):
    with pytest.raises(ValidationError):
        timed([bad])
