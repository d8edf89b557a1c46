"""The working of one part's consequence, hole by hole."""

from collections.abc import Iterator

from safetycalc.base import Step, Term
from safetycalc.rbi.assessment import Assessed
from safetycalc.rbi.consequence import HOLES, STEAM, toxic_fractions
from safetycalc.rbi.inputs import ATMOSPHERE_KPA
from safetycalc.rbi.tables import RELEASES, Array

_GAS = "0.9·A·p·√(M/(R·T) · 2k/(k − 1) · r^(2/k) · (1 − r^((k − 1)/k))), A = π·d²/4"
_LIQUID = "0.61·A·√(2ρ(p − pa)), A = π·d²/4"
_FIRE = (
    "(1 − mitigation) × (blend × instantaneous / efficiency + (1 − blend) × continuous), "
    "each a·x^b of the mass or the rate, with the autoignition row weighted by hot"
)
_STEAM = "blend × 9.744·mass^0.6384 + (1 − blend) × 0.123·rate"


def consequence_steps(assessed: Assessed, index: int) -> Iterator[Step]:
    part, found = assessed.parts[index], assessed.consequence
    for hole in range(len(HOLES)):
        yield from _release_steps(assessed, index, hole)
        yield from _area_steps(assessed, index, hole)

    def mean(label: str, areas: Array) -> Step:
        holes = zip(HOLES, areas[index].tolist(), assessed.damage.frequencies[index].tolist(), strict=True)
        terms = tuple(Term(hole, area, "m²", f"gff {gff:g} a year") for hole, area, gff in holes)
        return Step(label, "Σ gff × area / Σ gff", found.mean(areas).item(index), "m²", terms)

    injuries = [mean("Burn area", found.burn)]
    injuries += [mean(f"Toxic area of {name}", found.toxic[name]) for name in toxic_fractions(part, assessed.tables)]
    yield mean("Damage area", found.damage)
    yield from injuries
    terms = tuple(Term(step.label, step.value, "m²") for step in injuries)
    yield Step("Injury area", "the larger of burn and toxic", found.injury_area.item(index), "m²", terms)
    terms = (Term("damage", found.damage_area.item(index), "m²"), Term("injury", found.injury_area.item(index), "m²"))
    yield Step("Consequence area", "max(damage, injury)", found.area.item(index), "m²", terms)


def _release_steps(assessed: Assessed, index: int, hole: int) -> Iterator[Step]:
    part, release, name = assessed.parts[index], assessed.consequence.release, HOLES[hole]
    fluid, table = assessed.tables.fluids[part.fluid], f"{part.fluid}, table {assessed.tables.sources['fluids']}"
    terms: tuple[Term, ...] = (
        Term("d", release.hole_mm.item(index, hole), "mm", "no wider than the component"),
        Term("p", release.absolute_pa.item(index) / 1000, "kPa", "absolute"),
        Term("pa", ATMOSPHERE_KPA, "kPa", "the atmosphere"),
    )
    if part.phase == "liquid":
        terms += (Term("ρ", fluid.liquid_kg_per_m3, "kg/m³", table),)
    else:
        terms += (
            Term("T", release.kelvin.item(index), "K"),
            Term("M", fluid.molar_mass, "g/mol", table),
            Term("k", release.k.item(index), "", f"cp / (cp − R), with cp {release.cp.item(index):.4g} J/(mol·K)"),
            Term("r", release.ratio.item(index), "", "max(pa/p, (2/(k + 1))^(k/(k − 1)))"),
        )
    flow, rate, mass = (each.item(index, hole) for each in (release.flow, release.rate, release.mass))
    yield Step(f"Flow, {name}", _LIQUID if part.phase == "liquid" else _GAS, flow, "kg/s", terms)

    response = f"detection {part.detection}, isolation {part.isolation}"
    terms = (Term("W", flow, "kg/s"), Term("reduction", release.reduction.item(index), source=response))
    yield Step(f"Release rate, {name}", "W × (1 − reduction)", rate, "kg/s", terms)
    terms = (
        Term("component", part.component_kg, "kg"),
        Term("feed", release.feed.item(index, hole), "kg/s", "W, and at most that of a 203.2 mm hole"),
        Term("inventory", part.inventory_kg, "kg", "the inventory group"),
        Term("rate", rate, "kg/s"),
        Term("leak time", release.leak_minutes.item(index, hole), "min", response),
    )
    yield Step(
        f"Mass released, {name}", "min(component + 180 s × feed, inventory, rate × leak time)", mass, "kg", terms
    )
    rule = "instantaneous when not the smallest hole, W ≥ 25.2 kg/s and mass > 4536 kg"
    terms = (
        Term("release", RELEASES[release.instantaneous.item(index, hole)], source=rule),
        Term("rate", rate, "kg/s"),
    )
    formula = "1 if instantaneous, else min(1, rate / 25.2 kg/s)"
    yield Step(f"Blend, {name}", formula, release.blend.item(index, hole), "", terms)


def _area_steps(assessed: Assessed, index: int, hole: int) -> Iterator[Step]:
    part, found, tables, name = assessed.parts[index], assessed.consequence, assessed.tables, HOLES[hole]
    release = found.release
    mass = Term("mass", release.mass.item(index, hole), "kg")
    amounts = (
        Term("rate", release.rate.item(index, hole), "kg/s"),
        mass,
        Term("blend", release.blend.item(index, hole)),
    )
    if part.fluid == STEAM:
        yield Step(f"Burn area, {name}", _STEAM, found.burn.item(index, hole), "m²", amounts)
    elif part.fluid in tables.flammable:
        ignition = f"(T − {tables.fluids[part.fluid].autoignition_c:g} °C + 55.6) / 111.2, held to 0 … 1"
        terms: tuple[Term, ...] = (
            *amounts,
            Term("efficiency", found.efficiency.item(index, hole), source="max(1, 4·log10(2.205·mass) − 15)"),
            Term("hot", found.hot.item(index), source=ignition),
            Term("mitigation", found.mitigation.item(index), source=part.mitigation),
        )
        for harm, (label, areas) in enumerate((("Damage", found.damage), ("Burn", found.burn))):
            laws = tuple(_fire_laws(assessed, index, harm))
            yield Step(f"{label} area, {name}", _FIRE, areas.item(index, hole), "m²", terms + laws)

    for substance, fraction in toxic_fractions(part, tables).items():
        a, b = found.toxic_laws[substance][index, hole].tolist()
        table = f"toxic table, {tables.sources['toxic']}"
        terms = (Term("a", a, source=table), Term("b", b, source=table), Term("fraction", fraction, source="by mass"))
        if release.instantaneous[index, hole]:
            formula, terms = "a × (fraction × mass)^b", (*terms, mass)
        else:
            lasts = Term("duration", release.minutes.item(index, hole), "min", "min(60 min, leak time, mass / W)")
            formula = "a × (fraction × W)^b, from the first row that lasts as long as the leak"
            terms += (Term("W", release.flow.item(index, hole), "kg/s"), lasts)
        yield Step(f"Toxic area of {substance}, {name}", formula, found.toxic[substance].item(index, hole), "m²", terms)


def _fire_laws(assessed: Assessed, index: int, harm: int) -> Iterator[Term]:
    found = assessed.consequence
    hot, source = found.hot.item(index), f"flammable table, {assessed.tables.sources['flammable']}"
    for kind, amount, laws in zip(RELEASES, ("rate", "mass"), found.fire_laws[index, harm].tolist(), strict=True):
        for (a, b), suffix, weight in zip(laws, ("", ", autoignition"), (1 - hot, hot), strict=True):
            if weight > 0:
                yield Term(kind + suffix, f"{a:g}·{amount}^{b:g}", source=source)
