"""Which of some tags a row links to, or names in its words."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable

from apps.plants.selectors import TagIndex
from safetycalc.tags import find_tags, normalise

_DIGITS = re.compile(r"[0-9]+")
_NOT_OF_A_WORD = re.compile(r"[\W_]+")


class Sought:
    """Tags, registered or not. Each has one key, whichever of an item's names was given."""

    def __init__(self, index: TagIndex, tags: Iterable[str]) -> None:
        self.index = index
        # By key: the tag as it is shown.
        self.names: dict[str, str] = {}
        self.key_of: dict[str, str] = {}
        self.by_item: dict[str, str] = {}
        self.by_node: dict[str, set[str]] = defaultdict(set)
        self.by_spelling: dict[str, str] = {}
        for tag in dict.fromkeys(tags):
            item = index.get(tag)
            key = self.key_of[tag] = item.key if item else normalise(tag)
            self.names.setdefault(key, item.tag if item else tag)
            self.by_spelling |= dict.fromkeys(item.keys if item else [key], key)
            if item:
                self.by_item[str(item.pk)] = key
                self.by_node[str(item.node_id or "")].add(key)
        self._by_number = defaultdict(list)
        for spelling, key in self.by_spelling.items():
            number = _DIGITS.search(spelling)
            self._by_number[number[0] if number else ""].append((_NOT_OF_A_WORD.sub("", spelling), key))

    def is_registered(self, key: str) -> bool:
        return key in self.index.by_key

    def linked(self, item_ids: Iterable[object]) -> set[str]:
        return {key for pk in item_ids if (key := self.by_item.get(str(pk)))}

    def named(self, text: str, but_for: Container[str] = ()) -> set[str]:
        """Reading a text for tags is slow, so it is done only if it has the number and letters of one still sought."""
        numbers = ("", *_DIGITS.findall(text))
        likely = [word for each in numbers for word, key in self._by_number.get(each, ()) if key not in but_for]
        letters = _NOT_OF_A_WORD.sub("", text.upper()) if likely else ""
        if not any(word in letters for word in likely):
            return set()
        return {self.by_spelling[spelling] for _, _, spelling in find_tags(text, self.by_spelling)}

    def of(self, text: str, *item_ids: object) -> set[str]:
        return self.named(text) | self.linked(item_ids)

    def shown(self, keys: Iterable[str]) -> list[str]:
        return sorted(self.names[key] for key in keys)
