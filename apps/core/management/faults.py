from collections.abc import Sequence

from django.core.management.base import CommandError


def fail_for(faults: Sequence[str]) -> None:
    """After the rest is done, so that a script does not take the result for a whole one."""
    if faults:
        raise CommandError("\n".join(["Not every stored file is whole:", *(f"- {fault}" for fault in faults)]))
