"""One kind of relief goods, such as water or tents."""

from typing import Annotated

from pydantic import Field

from evrp.model.fields import About
from evrp.model.record import Amount, Id, Positive, Record, Switch
from evrp.wording import number

MOST_SUPPLIES = 20


class Supply(Record):
    id: Annotated[Id, About("Id")]
    name: Annotated[str, About("Name")] = ""
    unit: Annotated[str, About("Unit", "", "Such as L or kg. Blank: pieces.")] = ""
    weight: Annotated[Positive, About("Weight", "quantity", "Of one unit.")]
    volume: Annotated[Amount, About("Volume", "m³", "Of one unit.")] = 0.0
    whole: Annotated[Switch, About("Whole pieces", "", "Sheets and screens show no fractions.")] = (
        False
    )
    per_person: Annotated[
        Amount | None,
        About("Per person", "", "Needs follow from head counts at this rate. Blank: they do not."),
    ] = None
    daily: Annotated[Switch, About("Each day", "", "The rate per person is for one day.")] = False
    shortage: Annotated[
        Amount | None,
        About("Shortage penalty", "money", "For each unit. Blank: the scenario's, by weight."),
    ] = None
    surplus: Annotated[
        Amount | None,
        About("Surplus penalty", "money", "For each unit. Blank: the scenario's, by weight."),
    ] = None
    floor: Annotated[
        Annotated[Amount, Field(le=1)] | None,
        About("Delivery floor", "", "Blank: the scenario's."),
    ] = None

    @property
    def label(self) -> str:
        return self.name or self.id

    def amount(self, value: float, decimals: int = 2) -> str:
        """A quantity with its unit, if it has one: "1,620 L", "36".

        Whole pieces show a fraction only if more than two decimals are asked for.
        """
        return (
            f"{number(value, 0 if self.whole and decimals <= 2 else decimals)} {self.unit}".rstrip()
        )

    def described(self, value: float, decimals: int = 2) -> str:
        """For a sentence: "1,620 L of water", "36 blankets"."""
        name = self.label if self.label[1:2].isupper() else self.label[:1].lower() + self.label[1:]
        return f"{self.amount(value, decimals)} {'of ' if self.unit else ''}{name}"
