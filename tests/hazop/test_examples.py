import pytest

from apps.examples.loaders.hazop import heat_exchanger_ranks, lpg_train_ranks


@pytest.mark.parametrize(
    ("code", "compare", "ranks"),
    [
        ("heat-exchanger", heat_exchanger_ranks, "7 low, 2 moderate, 6 high, 2 extreme"),
        ("lpg-train", lpg_train_ranks, "7 high, 10 extreme"),
    ],
)
def test_an_example_is_ranked_as_its_published_study_was(example, code, compare, ranks):
    assert [line.ours for line in compare(example(code))] == [ranks]
