"""The columns of an equipment list, and the words that its coded cells may hold."""

from collections.abc import Mapping
from typing import Any

from apps.exchange.kinds._measures import accepted
from apps.exchange.reader import Column, squash
from apps.exchange.reader.units import SHARE
from apps.rbi.models import Equipment, Part
from apps.rbi.models.techniques import SIDES
from apps.rbi.units import quantity_of
from safetycalc.rbi.screening import CONDITIONS, MATERIALS

# A share by moles or by volume is another figure, so its units are refused.
_BY_MASS = dict.fromkeys(("wt%", "wt.%", "%wt", "mass%", "%mass", "%w/w", "%m/m"), 0.01) | {"ppmw": 1e-6, "kg/kg": 1}
_SHARES = {"toxic_fraction": SHARE | _BY_MASS, "joint_efficiency": SHARE}


def _column(key: str, label: str, synonyms: str = "", **options: Any) -> Column:
    quantity = quantity_of(key)
    names = [name for name in synonyms.split(", ") if name]
    return Column(key, label, names, units=accepted(quantity) if quantity else _SHARES.get(key, {}), **options)


_OF_EQUIPMENT = (
    _column("component", "Kind", "type, equipment type, category, class"),
    _column("pipe_class", "Class of pipe", "api 570 class, piping service class"),
    _column("inspect_from", "Inspect from"),
    _column("diameter_mm", "Diameter", "inside diameter, internal diameter, inner diameter, size"),
    _column("in_service_on", "In service since", "in service, in service date, commissioned, installed, built"),
    _column("design_pressure_kpa_g", "Design pressure", "mawp"),
    _column("material", "Material", "material of construction, moc, metallurgy"),
    _column("conditions", "Service conditions", "conditions, exposure"),
    _column("ph", "pH"),
    _column("hydrogen_kpa_a", "Hydrogen partial pressure", "h2 partial pressure"),
    _column("minimum_design_c", "Minimum design temperature", "mdmt, min design temperature"),
    _column("lowest_c", "Lowest temperature", "minimum operating temperature"),
    _column("highest_c", "Highest temperature", "maximum operating temperature"),
    _column("fluid", "Fluid", "representative fluid, medium"),
    _column("phase", "Phase", "stored as, fluid phase, state"),
    _column("pressure_kpa_g", "Operating pressure", "pressure, op pressure, working pressure"),
    _column("temperature_c", "Operating temperature", "temperature, op temperature, operating temp, temp"),
    _column("toxic_fluid", "Toxic substance", "toxic, toxic fluid"),
    _column("toxic_fraction", "Toxic mass fraction", "toxic fraction, mass fraction", help="0 to 1, or in percent."),
    _column("component_kg", "Fluid mass", "mass, mass of fluid, component mass, contents"),
    _column("detection", "Detection", "detection class"),
    _column("isolation", "Isolation", "isolation class"),
    _column("mitigation", "Mitigation"),
)
_OF_PART = (
    _column("part", "Part", "part name, component name, section"),
    _column("shape", "Shape", "part type, geometry"),
    _column("part_diameter_mm", "Part diameter", "outside diameter, od, nozzle diameter"),
    _column("nominal_mm", "Nominal wall", "nominal thickness, nominal, original thickness, wall thickness"),
    _column("allowance_mm", "Corrosion allowance", "allowance, ca"),
    _column("allowable_stress_mpa", "Allowable stress", "stress"),
    _column("yield_mpa", "Yield strength", "yield, yield stress, smys"),
    _column("tensile_mpa", "Tensile strength", "tensile, uts, smts"),
    _column("rate_confidence", "Confidence in the rate", "rate confidence"),
    _column("local_thinning", "Local thinning", "localised thinning, localized thinning"),
    _column("joint_efficiency", "Joint efficiency", "weld efficiency, efficiency"),
    _column("head_factor", "Head factor"),
    _column("required_mm", "Required thickness", "minimum thickness, tmin, t min, retirement thickness"),
    _column("required_source", "Source of required thickness"),
    _column("corrosion_mm_per_year", "Corrosion rate"),
    _column("replaced_on", "Replaced on", "replaced, replacement date"),
    _column("injection_point", "Injection point"),
    _column("uninspected_dead_leg", "Dead leg"),
    _column("monitoring_factor", "Monitoring factor"),
)
COLUMNS = (
    _column(
        "tag",
        "Tag",
        "equipment, equipment tag, equipment no, equipment id, tag no, line, asset, "
        "functional location, line no, vessel no, asset no, asset id",
        required=True,
    ),
    _column("description", "Description", "name, equipment name, title"),
    _column("node", "Node"),
    _column("inventory_group", "Inventory group", "isolatable section"),
    _column("inventory_kg", "Inventory mass", "inventory, group mass"),
    *_OF_EQUIPMENT,
    *_OF_PART,
)
EQUIPMENT = tuple(column.key for column in _OF_EQUIPMENT)
PART = {column.key: column.key for column in _OF_PART} | {"part": "name", "part_diameter_mm": "diameter_mm"}
NUMBERS = ("ph", "toxic_fraction", "joint_efficiency", "head_factor", "monitoring_factor")
DATES = ("in_service_on", "replaced_on")


class Code:
    """The values of a coded column, each known by its key, its label and any further words."""

    def __init__(self, labels: Mapping[str, str], **words: str) -> None:
        self.labels = labels
        self.by_word: dict[str, Any] = {
            squash(word): key for key in labels for word in (key, labels[key], *words.get(key, "").split(", ")) if word
        }


_YES_NO = Code({"yes": "Yes", "no": "No"}, yes="y, true, x, 1", no="n, false, 0")
_YES_NO.by_word = {word: key == "yes" for word, key in _YES_NO.by_word.items()}

CODES = {
    "component": Code(
        {**Equipment.COMPONENTS, "pipe": "Pipe, classed by its diameter"},
        vessel="pressure vessel, drum, column, tower, reactor, exchanger, heat exchanger, pump, filter, "
        "scrubber, separator",
        pipe="piping, line",
    ),
    "material": Code(
        MATERIALS,
        carbon_steel="cs, sa-516-70, a516-70, sa-106-b, a106-b",
        austenitic="austenitic stainless steel, 304, 304l, 316, 316l, 321, 347, ss304, ss316, ss316l",
    ),
    "conditions": Code(CONDITIONS),
    "pipe_class": Code(Equipment.PIPE_CLASSES, **{"1": "i", "2": "ii", "3": "iii"}),
    "inspect_from": Code(SIDES, inside="internal", outside="external"),
    "rate_confidence": Code(Part.CONFIDENCES),
    "local_thinning": _YES_NO,
    "phase": Code({"gas": "Gas", "liquid": "Liquid"}, gas="vapour, vapor, g, v", liquid="l, liq"),
    "detection": Code(Equipment.DETECTION),
    "isolation": Code(Equipment.ISOLATION, A="automatic", C="manual, by hand"),
    "mitigation": Code(Equipment.MITIGATION, none="no", monitors="fire monitors, fire water monitors"),
    "shape": Code(Part.SHAPES, shell="cylinder", head="2:1 head, elliptical head", nozzle="manhole, manway"),
    "injection_point": _YES_NO,
    "uninspected_dead_leg": _YES_NO,
}
