"""The list of differences, each settled by the person's decision or else by its default."""

from collections.abc import Mapping

from apps.exchange.comparison import KINDS, Comparison, Difference


class Settling:
    def __init__(self, takes: frozenset[str], decisions: Mapping[str, str]) -> None:
        self.takes, self.decisions = takes, decisions
        self.differences: list[Difference] = []
        self.unlisted: list[str] = []
        self._choices: dict[str, str] = {}

    def asked(self, key: str) -> bool:
        return key in self._choices

    def settle(self, difference: Difference, default: str) -> str:
        offered = [value for value, _ in difference.choices]
        wanted = (self.decisions.get(difference.key), default, *offered)
        difference.choice = next((each for each in wanted if each in offered), "") or ""
        self.differences.append(difference)
        self._choices[difference.key] = difference.choice
        return difference.choice

    def comparison(self, mode: str, tally: dict[str, int]) -> Comparison:
        kinds = list(KINDS)
        differences = sorted(self.differences, key=lambda each: (kinds.index(each.kind), each.row or 0))
        lapsed = [key for key, choice in self.decisions.items() if choice and self._choices.get(key) != choice]
        return Comparison(mode, tally, differences, lapsed, self.unlisted)
