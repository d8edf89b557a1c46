"""The worksheet ranks without waiting for the server, so it has its own copy of the rule. The two must agree."""

import random
from types import SimpleNamespace

import pytest

from apps.hazop.ranking import CODE_FIELDS, STAGES, levels_for, rank_row
from apps.hazop.sheet_data import criteria_tables
from safetycalc.risk_presets import AS_NZS_4360, DECADES
from tests.hazop.test_ranking import BY_RECEPTOR

pytestmark = pytest.mark.browser

IN_THE_PAGE = """async ([criteria, stages, rows]) => {
  const module = new URL("../hazop/ranking.js", document.querySelector("script[src$='/page.js']").src);
  const ranking = new (await import(module)).Ranking(criteria);
  const shown = (risk) => (risk ? [risk.rank.code, risk.severity, risk.likelihood] : null);
  return rows.map(([row, likelihood]) => [
    ranking.needsLopa(row, { likelihood }),
    ...stages.map((stage) => shown(ranking.at(row, { likelihood }, stage))),
  ]);
}"""


def on_the_server(criteria, codes, cause_likelihood):
    risk = rank_row(criteria, SimpleNamespace(**codes), cause_likelihood)
    stages = [each.rank and [each.rank.code, each.severity, each.likelihood] for each in risk.stages.values()]
    return [risk.needs_lopa, *stages]


def test_the_page_and_the_server_rank_alike(page_as, study):
    page, chance = page_as("viewer"), random.Random(1)
    page.goto(study.get_absolute_url())

    def code(criteria, field):
        return chance.choice(levels_for(criteria, field)).code if chance.random() < 0.4 else ""

    for criteria in (AS_NZS_4360, DECADES, BY_RECEPTOR):
        rows = [
            [{field: code(criteria, field) for field in CODE_FIELDS}, code(criteria, "likelihood")] for _ in range(500)
        ]
        sent = criteria_tables(SimpleNamespace(pk=1, risk=criteria))
        sent["receptors"] = list(sent["receptors"])
        expected = [on_the_server(criteria, *row) for row in rows]
        assert page.evaluate(IN_THE_PAGE, [sent, list(STAGES), rows]) == expected
