from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from apps.core.models import NON_NEGATIVE, Row, unique_alive
from safetycalc.sif.plausibility import doubt_about_rate, per_hour
from safetycalc.sif.verdict import Device

RATES = {"lambda_du": "λDU", "lambda_dd": "λDD", "lambda_su": "λSU", "lambda_sd": "λSD"}
COSTS = ("purchase", "install", "maintenance_per_year", "test", "repair")
SILS = [(sil, f"SIL {sil}") for sil in range(1, 5)]


def _amount(label: str, help_text: str = "") -> "models.FloatField[float | None, float | None]":
    return models.FloatField(label, null=True, blank=True, validators=NON_NEGATIVE, help_text=help_text)


class DeviceModel(Row):
    """An entry of the catalogue. Its rates are kept as its source gives them: calculate with `rates_per_h`."""

    class Role(models.TextChoices):
        SENSOR = "sensor", "Sensor"
        LOGIC_SOLVER = "logic_solver", "Logic solver"
        FINAL_ELEMENT = "final_element", "Final element"

    class RateUnit(models.TextChoices):
        PER_HOUR = "per_hour", "per hour"
        PER_YEAR = "per_year", "per year"
        FIT = "fit", "FIT"
        PER_MILLION_HOURS = "per_million_hours", "per million hours"

    name = models.CharField(max_length=200)
    role = models.CharField(max_length=13, choices=Role, blank=True)
    manufacturer = models.CharField(max_length=200, blank=True)
    device_type = models.CharField(
        "type", max_length=1, choices=[("A", "A"), ("B", "B")], blank=True, help_text="A is simple; B has software."
    )
    rate_unit = models.CharField(
        "unit of the rates",
        max_length=17,
        choices=RateUnit,
        default=RateUnit.PER_HOUR,
        help_text="Changing it does not convert the four rates.",
    )
    lambda_du = _amount("rate λDU", "Dangerous undetected.")
    lambda_dd = _amount("rate λDD", "Dangerous detected. Enter 0 if it has none.")
    lambda_su = _amount("rate λSU", "Safe undetected.")
    lambda_sd = _amount("rate λSD", "Safe detected.")
    systematic_capability = models.PositiveSmallIntegerField(
        null=True, blank=True, choices=[(level, f"SC {level}") for level in range(1, 5)]
    )
    prior_use_sil = models.PositiveSmallIntegerField("prior use supports", null=True, blank=True, choices=SILS)
    prior_use_claim = models.TextField("prior-use claim", blank=True, help_text="The experience that it rests on.")
    source = models.TextField(blank=True, help_text="The certificate, handbook or report that gives these figures.")
    purchase = _amount("purchase cost")
    install = _amount("installation cost")
    maintenance_per_year = _amount("maintenance a year")
    test = _amount("cost of a test")
    repair = _amount("cost of a repair")
    response_time_s = _amount("response time, s", "For every part of this model whose tag has no time of its own.")
    notes = models.TextField(blank=True)

    class Meta:
        ordering = ["name"]
        constraints = [
            unique_alive("one_device_a_name", "plant", "name", message="The catalogue has this name already.")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("sis:device", args=[self.plant.code, self.pk])

    def clean(self) -> None:
        if self.prior_use_sil and not self.prior_use_claim.strip():
            raise ValidationError({"prior_use_claim": "Prior use counts only with a written claim."})

    @property
    def rates(self) -> dict[str, float | None]:
        return {name: getattr(self, name) for name in RATES}

    @property
    def rates_per_h(self) -> dict[str, float | None]:
        return {name: rate and per_hour(rate, self.rate_unit) for name, rate in self.rates.items()}  # type: ignore[arg-type]

    @property
    def capability(self) -> int | None:
        """The highest SIL that its certificate or its prior use supports."""
        return max(self.systematic_capability or 0, self.prior_use_sil or 0) or None

    @property
    def doubts(self) -> list[str]:
        """A warning for each implausible rate."""
        found = {name: doubt_about_rate(rate or 0, self.rate_unit) for name, rate in self.rates.items()}  # type: ignore[arg-type]
        return [f"{RATES[name]} of {doubt}" for name, doubt in found.items() if doubt]

    @property
    def missing_rates(self) -> list[str]:
        return [RATES[name] for name, rate in self.rates.items() if rate is None]

    def as_device(self) -> Device | None:
        """None while a rate is missing."""
        claims = {"name": self.name, "device_type": self.device_type or None, "systematic_capability": self.capability}
        return None if self.missing_rates else Device.model_validate(claims | self.rates_per_h)
