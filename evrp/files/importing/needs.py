"""Each point's need of each supply: from its own quantities, its head count, or a total weight."""

from dataclasses import replace
from statistics import median
from typing import Any

from evrp.catalogue import estimate_for
from evrp.files.importing.columns import Columns
from evrp.files.importing.demand import Demand, completed, read_demand
from evrp.files.importing.number_reader import NumberReader, tidy
from evrp.files.importing.numbers import Amount
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.report import Report
from evrp.files.importing.supply_amounts import Amounts, read_amounts
from evrp.files.importing.supply_columns import Goods
from evrp.model.demand import need_by_supply
from evrp.model.errors import InputError, listed
from evrp.model.need import DEMAND_FIELDS, Need
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply
from evrp.wording import number

Fields = dict[str, Any]
_FIGURES = DEMAND_FIELDS["normal"]
_HEADS = ("people", "households", "head_count")


def read_needs(
    reader: NumberReader, columns: Columns, goods: Goods, options: ImportOptions, scenario: Scenario
) -> Demand:
    """Raises InputError."""
    amounts, given = read_amounts(reader, goods, scenario)
    counts_heads = bool(columns.keys() & _HEADS)
    rates = rates_of(scenario)
    states_weight = "estimate" in columns or (not counts_heads and columns.keys() & {"low", "high"})
    by_rate = counts_heads and rates and (len(scenario.supplies) > 1 or not states_weight)
    if not goods.columns and states_weight and not by_rate:
        return _from_weights(reader, columns, options, scenario)
    if not goods.columns and not rates:
        raise InputError(
            "it gives no quantities by supply, and the scenario's supplies have no rate per "
            "person. Give them one on the Scenario page, or add a column for each supply."
        )
    others = [supply for supply in scenario.supplies if supply not in given]
    following = [s for s in others if s.id in rates and (counts_heads or not goods.columns)]
    heads = _head_counts(reader, columns, options, scenario, needed=bool(following))
    _explain(reader.report, scenario, following, [s for s in others if s not in following])
    if states_weight and (column := columns.get("estimate")):
        reader.report.add("check", f"{column.label} does not say which supply, so it is not read.")
    usual = {supply.id: _median(amounts, supply) for supply in given}
    points, defaulted = [], 0
    for row, head, own in zip(reader.rows, heads.fields, amounts, strict=True):
        place, needs, guessed = reader.table.places[row], {}, False
        for supply in scenario.supplies:
            amount, text = own.get(supply.id), f"No quantity of {supply.label} is given, so it"
            if supply in following:
                needs[supply.id] = _scaled(head, rates[supply.id], supply, scenario)
                guessed |= head.get("people") is None
            elif supply not in given:
                continue
            elif amount is None and own and supply.id not in own:
                reader.report.add("default", f"{text} is not needed there.", place)
            elif amount is None and head.get("people") is not None and supply.id in rates:
                needs[supply.id] = _scaled(head, rates[supply.id], supply, scenario)
                reader.report.add("default", f"{text} follows the head count.", place, True)
            elif amount is None:
                needs[supply.id] = completed({"estimate": usual[supply.id]}, "", options)
                text += f" is {supply.amount(usual[supply.id])}, the median of the list."
                reader.report.add("default", text, place, decisive=True)
                guessed = True
            elif amount.high:
                needs[supply.id] = _need_of(amount, options)
        points.append({"needs": needs, "people": head.get("people")})
        defaulted += guessed
    if given:
        spread = f"Where no range is given, demand may be {options.uncertainty:g}% lower or higher."
        reader.report.add("default", spread)
    return Demand(points, heads.people, defaulted)


def rates_of(scenario: Scenario) -> dict[str, float]:
    """What one person needs in all. Without a stated rate, what the scenario's points have."""
    counted_points = [point for point in scenario.points if point.people]
    people = sum(point.people or 0 for point in counted_points)
    rates = {}
    for supply in scenario.supplies:
        needs = ((point.needs or {}).get(supply.id) for point in counted_points)
        if (rate := estimate_for(scenario, supply, 1)) is not None:
            rates[supply.id] = rate
        elif total := sum(need.likely for need in needs if need):
            rates[supply.id] = tidy(total / people)
    return rates


def mix_of(scenario: Scenario) -> dict[str, float]:
    """How much of each supply is in one unit of weight, as the scenario needs them."""
    supplies, rates = scenario.supplies, rates_of(scenario)
    amounts = need_by_supply(scenario).sum(axis=0).tolist() if scenario.points else []
    if not any(amounts):
        amounts = [rates.get(s.id, 0.0) if rates else 1 / s.weight for s in supplies]
    weight = sum(n * supply.weight for n, supply in zip(amounts, supplies, strict=True)) or 1.0
    return {supply.id: n / weight for n, supply in zip(amounts, supplies, strict=True)}


def explain_mix(what: str, scenario: Scenario, report: Report) -> None:
    if len(scenario.supplies) > 1:
        mix = mix_of(scenario)
        shares = [f"{s.label} {number(100 * mix[s.id] * s.weight, 0)}%" for s in scenario.supplies]
        text = f"The {what} does not say which supply it is. It was divided by weight"
        report.add("check", f"{text}, as the supplies are needed: {', '.join(shares)}.", None, True)


def by_supply(fields: Fields, scenario: Scenario) -> Fields:
    """A point that was read with one demand, for a scenario that has gained supplies since."""
    rest = {name: value for name, value in fields.items() if name not in Need.model_fields}
    people, rates = fields.get("people"), rates_of(scenario)
    if people and fields["estimate"] and rates:
        head = {f: fields[f] * people / fields["estimate"] for f in _FIGURES if f in fields}
        head |= {"estimate": people, "distribution": fields["distribution"]}
        rated = (supply for supply in scenario.supplies if supply.id in rates)
        return rest | {"needs": {s.id: _scaled(head, rates[s.id], s, scenario) for s in rated}}
    return rest | {"needs": _divided(fields, mix_of(scenario))}


def _from_weights(
    reader: NumberReader, columns: Columns, options: ImportOptions, scenario: Scenario
) -> Demand:
    """A demand that names no supply is in the unit of the only one, or else a weight."""
    only = scenario.supplies[0] if len(scenario.supplies) == 1 else None
    label = (only.unit or only.label) if only else scenario.units.quantity
    demand = read_demand(reader, columns, options, label)
    mix = {only.id: 1.0} if only else mix_of(scenario)
    explain_mix("demand", scenario, reader.report)
    points = [{"needs": _divided(f, mix), "people": f.get("people")} for f in demand.fields]
    return demand._replace(fields=points)


def _divided(fields: Fields, mix: dict[str, float]) -> Fields:
    return {name: _times(fields, share) for name, share in mix.items() if share}


def _head_counts(
    reader: NumberReader, columns: Columns, options: ImportOptions, scenario: Scenario, needed: bool
) -> Demand:
    """As a demand that is counted in people. Its defaults are stated only if they are `needed`."""
    kept = (*_HEADS, "active", "distribution", *(() if "estimate" in columns else _FIGURES))
    own = {name: column for name, column in columns.items() if name in kept}
    if not own.keys() & {"people", "households"}:
        own = {"people": own["head_count"]} if "head_count" in own else {}
    rates = rates_of(scenario)
    weight = sum(rates.get(supply.id, 0) * supply.weight for supply in scenario.supplies)
    default = options.default_demand and options.default_demand / (weight or 1)
    options = options.replace(defaults="relief", default_demand=default)
    notes = Report()
    heads = read_demand(replace(reader, report=notes), own, options, "people", in_people=True)
    reader.report.entries += [
        e for e in notes.entries if needed or (e.place and e.level == "check")
    ]
    return heads


def _scaled(head: Fields, rate: float, supply: Supply, scenario: Scenario) -> Fields:
    """The estimate is the catalogue's to the last digit, so that it goes on following the count."""
    exact = estimate_for(scenario, supply, head["estimate"])
    return _times(head, rate) | ({} if exact is None else {"estimate": exact})


def _times(fields: Fields, factor: float) -> Fields:
    figures = {name: tidy(fields[name] * factor) for name in _FIGURES if name in fields}
    return {"distribution": fields["distribution"], **figures}


def _need_of(amount: Amount, options: ImportOptions) -> Fields:
    ends = {"low": amount.low, "high": amount.high} if amount.low < amount.high else {}
    return completed({"estimate": (amount.low + amount.high) / 2, **ends}, "", options)


def _median(amounts: list[Amounts], supply: Supply) -> float:
    known = [(a.low + a.high) / 2 for row in amounts if (a := row.get(supply.id)) and a.high]
    return median(known) if known else 0.0


def _explain(
    report: Report, scenario: Scenario, following: list[Supply], lacking: list[Supply]
) -> None:
    rates = rates_of(scenario)
    for supply in following:
        rate = supply.amount(supply.per_person or rates[supply.id], 3)
        if supply.per_person is None:
            rate += ", as at the scenario's other points"
        elif supply.daily:
            rate += f" a day × {number(scenario.supply_days)} days"
        report.add("default", f"{supply.label}: people × {rate}.")
    if lacking:
        names = listed([supply.label for supply in lacking], 20)
        text = f"These points need no {names}: the list gives no quantity, and there is no head"
        report.add("check", f"{text} count and rate to work one out from.", decisive=True)
