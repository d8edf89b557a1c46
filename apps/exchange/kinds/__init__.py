"""The kinds of import. Each module here that defines `KIND` adds one."""

import pkgutil
from functools import cache
from importlib import import_module

from apps.exchange.base import ImportKind


@cache
def all_kinds() -> dict[str, ImportKind]:
    modules = (import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__))
    kinds = [module.KIND for module in modules if hasattr(module, "KIND")]
    return {kind.name: kind for kind in sorted(kinds, key=lambda kind: (kind.order, kind.name))}
