"""Which damage mechanisms apply to a material in its service."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from safetycalc.base import Input, NonNegative

Celsius = Annotated[float, Field(strict=True, gt=-273.15, le=1500)]

Material = Literal[
    "carbon_steel", "c_half_mo", "cr_mo_1_to_3", "cr_mo", "low_alloy", "ferritic_stainless", "austenitic",
    "nickel_alloy", "other",
]  # fmt: skip
MATERIALS = {
    "carbon_steel": "Carbon steel",
    "c_half_mo": "C-½Mo steel",
    "cr_mo_1_to_3": "1¼Cr, 2¼Cr or 3Cr steel",
    "cr_mo": "Other Cr-Mo steel",
    "low_alloy": "Other low-alloy steel",
    "ferritic_stainless": "Ferritic steel over 12 % Cr",
    "austenitic": "Austenitic steel",
    "nickel_alloy": "Nickel alloy",
    "other": "Other material",
}
_HYDROGEN_STEELS = {"carbon_steel", "c_half_mo", "cr_mo_1_to_3", "cr_mo"}
_CARBON_OR_LOW_ALLOY = _HYDROGEN_STEELS | {"low_alloy"}
_FERRITIC = _CARBON_OR_LOW_ALLOY | {"ferritic_stainless"}

Condition = Literal[
    "lined", "water", "h2s", "caustic", "amine", "hf", "sulfur", "chlorides", "insulated", "insulation_breached",
    "wetted", "coating_failed", "chlorides_outside", "cracked_before", "vibration",
]  # fmt: skip
CONDITIONS = {
    "lined": "Lined",
    "water": "Free water",
    "h2s": "H₂S",
    "caustic": "Caustic",
    "amine": "Amines",
    "hf": "Hydrofluoric acid",
    "sulfur": "Sulfur compounds",
    "chlorides": "Chlorides inside",
    "insulated": "Insulated",
    "insulation_breached": "Insulation has penetrations or damaged jacketing",
    "wetted": "Cycling, sweating or wetted outside",
    "coating_failed": "Failed coating",
    "chlorides_outside": "Chlorides outside",
    "cracked_before": "Has had fatigue cracks",
    "vibration": "Shakes, or is within 15 m of a source of vibration",
}


@dataclass(frozen=True)
class Mechanism:
    """`model` says how its factor is found: `thinning`, `external`, `cracking` or `entered`."""

    name: str
    model: str
    applies_to: str


MECHANISMS = {
    "thinning": Mechanism("Thinning", "thinning", "all equipment"),
    "lining": Mechanism("Lining damage", "entered", "lined equipment"),
    "caustic": Mechanism("Caustic cracking", "cracking", "carbon or low-alloy steel in caustic"),
    "amine": Mechanism("Amine cracking", "cracking", "carbon or low-alloy steel in amines"),
    "sulfide": Mechanism("Sulfide stress cracking", "cracking", "carbon or low-alloy steel in wet H₂S"),
    "hic_h2s": Mechanism("HIC in H₂S", "cracking", "carbon or low-alloy steel in wet H₂S"),
    "carbonate": Mechanism("Carbonate cracking", "cracking", "carbon or low-alloy steel in sour water over pH 7.5"),
    "hsc_hf": Mechanism("HSC in HF", "cracking", "carbon or low-alloy steel in hydrofluoric acid"),
    "hic_hf": Mechanism("HIC in HF", "cracking", "carbon or low-alloy steel in hydrofluoric acid"),
    "polythionic": Mechanism("Polythionic cracking", "cracking", "austenitic steel or nickel alloy exposed to sulfur"),
    "chloride": Mechanism("Chloride cracking", "cracking", "austenitic steel in wet chlorides over 38 °C"),
    "external": Mechanism(
        "External corrosion", "external", "bare ferritic steel from −23 to 121 °C, or wetted, or with a failed coating"
    ),
    "under_insulation": Mechanism(
        "Corrosion under insulation", "external", "ferritic steel under insulation that lets water in"
    ),
    "external_chloride": Mechanism(
        "External chloride cracking", "entered", "bare austenitic steel, chlorides outside, from 49 to 149 °C"
    ),
    "insulated_chloride": Mechanism(
        "Chloride cracking under insulation", "entered", "insulated austenitic steel, chlorides outside, 49 to 149 °C"
    ),
    "hydrogen_attack": Mechanism(
        "Hydrogen attack", "entered", "carbon, C-½Mo or Cr-Mo steel over 204 °C and 552 kPa of hydrogen"
    ),
    "brittle_fracture": Mechanism(
        "Brittle fracture", "entered", "carbon or low-alloy steel not known to stay over its minimum design temperature"
    ),
    "temper_embrittlement": Mechanism("Temper embrittlement", "entered", "1¼Cr, 2¼Cr or 3Cr steel from 343 to 577 °C"),
    "embrittlement_885": Mechanism("885 °F embrittlement", "entered", "ferritic steel over 12 % Cr from 371 to 566 °C"),
    "sigma_phase": Mechanism("Sigma phase", "entered", "austenitic steel from 593 to 927 °C"),
    "fatigue": Mechanism("Fatigue", "entered", "pipe that has cracked before or is shaken"),
}


class Service(Input):
    """What a part is made of and exposed to. The two outer temperatures widen the operating one to a range."""

    material: Material
    conditions: tuple[Condition, ...] = ()
    pipe: bool = Field(default=False, strict=True)
    ph: Annotated[float, Field(strict=True, ge=0, le=14)] | None = None
    hydrogen_kpa_a: NonNegative | None = None
    minimum_design_c: Celsius | None = None
    lowest_c: Celsius | None = None
    highest_c: Celsius | None = None


def screen(service: Service, temperature_c: float) -> tuple[str, ...]:
    """The keys of the `MECHANISMS` that apply. An unknown pH or minimum design temperature screens nothing out.

    >>> screen(Service(material="carbon_steel", conditions=("amine",), minimum_design_c=-29), temperature_c=130)
    ('thinning', 'amine')
    """
    temperatures = [t for t in (temperature_c, service.lowest_c, service.highest_c) if t is not None]
    # Rounded, so that a limit entered in °F falls on the same side as in °C.
    low, high = round(min(temperatures), 6), round(max(temperatures), 6)

    def reaches(start: float, end: float) -> bool:
        return low <= end and high >= start

    has, material = set(service.conditions), service.material
    steel, ferritic, austenitic = material in _CARBON_OR_LOW_ALLOY, material in _FERRITIC, material == "austenitic"
    sour = steel and {"water", "h2s"} <= has
    insulated = bool({"insulated", "insulation_breached"} & has)
    salted = austenitic and "chlorides_outside" in has and reaches(49, 149)
    applies = {
        "thinning": True,
        "lining": "lined" in has,
        "caustic": steel and "caustic" in has,
        "amine": steel and "amine" in has,
        "sulfide": sour,
        "hic_h2s": sour,
        "carbonate": sour and (service.ph is None or service.ph > 7.5),
        "hsc_hf": steel and "hf" in has,
        "hic_hf": steel and "hf" in has,
        "polythionic": (austenitic or material == "nickel_alloy") and bool({"sulfur", "h2s"} & has),
        "chloride": austenitic and {"chlorides", "water"} <= has and high > 38,
        "external": ferritic and not insulated and (reaches(-23, 121) or bool({"wetted", "coating_failed"} & has)),
        "under_insulation": ferritic and "insulation_breached" in has,
        "external_chloride": salted and not insulated,
        "insulated_chloride": salted and insulated,
        "hydrogen_attack": material in _HYDROGEN_STEELS and high > 204 and (service.hydrogen_kpa_a or 0) > 552,
        "brittle_fracture": steel and (service.minimum_design_c is None or low < round(service.minimum_design_c, 6)),
        "temper_embrittlement": material == "cr_mo_1_to_3" and reaches(343, 577),
        "embrittlement_885": material == "ferritic_stainless" and reaches(371, 566),
        "sigma_phase": austenitic and reaches(593, 927),
        "fatigue": service.pipe and bool({"cracked_before", "vibration"} & has),
    }
    return tuple(key for key, found in applies.items() if found)
