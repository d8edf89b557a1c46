from django.core.management.base import CommandError

from apps.core.models import Plant


def plant_with_code(code: str) -> Plant:
    if plant := Plant.objects.filter(code=code).first():
        return plant
    known = ", ".join(Plant.objects.values_list("code", flat=True)) or "none yet"
    raise CommandError(f"There is no plant with the code “{code}”. Plants: {known}.")
