import math
import random
from datetime import UTC, date, datetime, timedelta, timezone

import pytest

from safetycalc.watching import Logged, Tally, distinct_events

NOON = datetime(2024, 5, 2, 12, tzinfo=UTC)


@pytest.mark.parametrize(("count", "disagrees"), [(0, False), (3, False), (4, True)])
def test_a_tally_is_judged_by_the_poisson_tail(count, disagrees):
    # At a mean of 1, the tail from 3 is 0.080 and from 4 is 0.019.
    tally = Tally(count, years=4, assumed_per_year=0.25)
    assert tally.chance == pytest.approx(1 - sum(math.exp(-1) / math.factorial(k) for k in range(count)), rel=1e-9)
    assert (tally.disagrees, tally.excess) == (disagrees, max(1, (1 + count) / 2))


def test_one_event_refutes_an_assumed_rate_of_nothing():
    assert [Tally(count, 3, 0).disagrees for count in (0, 1)] == [False, True]


@pytest.mark.parametrize(
    ("other", "events"),
    [
        (Logged("XV-2", "B", NOON + timedelta(minutes=59)), 1),
        (Logged("XV-2", "B", NOON + timedelta(minutes=61)), 2),
        (Logged("XV-2", "B", NOON.astimezone(timezone(timedelta(hours=3)))), 1),
        (Logged("XV-2", "B", NOON.date()), 1),
        (Logged("XV-2", "B", date(2024, 5, 3)), 2),
        (Logged("XV-2", "A", date(2024, 5, 9)), 1),
        (Logged("PT-1", "B", NOON), 2),
    ],
)
def test_which_records_are_of_one_event(other, events):
    assert distinct_events([Logged("PT-1", "A", NOON), other]) == events


def test_trips_are_counted_whichever_tags_logged_them_and_across_midnight():
    chance = random.Random(1)
    for _ in range(50):
        trips = [NOON + timedelta(hours=3 * n, minutes=-5) for n in chance.sample(range(40), chance.randrange(12))]
        records = [
            Logged(tag, f"{tag} {trip}", trip + timedelta(minutes=chance.randrange(20)))
            for trip in trips
            for tag in chance.sample("ABCD", chance.randint(1, 4))
        ]
        assert distinct_events(chance.sample(records, len(records))) == len(trips)
