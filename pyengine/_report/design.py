"""The sample design that an interval assumes, under the names that duckdeck.estimate gives it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from pyengine._errors import DuckdeckError
from pyengine._report.parts import Concern

_SINGLE_UNITS = {
    "certainty": "; a stratum of one unit adds no variance",
    "adjust": "; a stratum of one unit is measured from zero",
}


def flag(argument: str) -> str:
    return "--" + argument.replace("_", "-")


@dataclass(frozen=True)
class Design:
    weight: str | None = None
    strata: list[str] | None = None
    cluster: str | None = None
    population_size: str | None = None
    single_unit: str | None = None

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Design":
        return cls(**{part.name: arguments.get(part.name) for part in fields(cls)})

    @classmethod
    def of_options(cls, options: Mapping[str, Any]) -> "Design":
        design = cls.of(options)
        for name, value in vars(design).items():
            if value is not None and not value:
                raise DuckdeckError(f"{flag(name)} needs a column's name.")
            if value and not design.weighted_by:
                raise DuckdeckError(f"{flag(name)} needs --weight or --population-size.")
        return design

    @property
    def weighted_by(self) -> str | None:
        """The column that the weights come from. With none, the table is the population."""
        return self.weight or self.population_size

    def columns(self) -> list[tuple[str, str]]:
        """Each column, after the argument that names it."""
        named = [("weight", self.weight), ("population_size", self.population_size)]
        named += [("cluster", self.cluster), *(("strata", name) for name in self.strata or [])]
        return [(argument, name) for argument, name in named if name]

    def description(self) -> str:
        if not self.weighted_by:
            return "Design assumed: none. The table is the whole population, so only imputing errs."
        units = f"clusters of {self.cluster}" if self.cluster else "single records (no clusters)"
        strata = f"strata of {', '.join(self.strata)}" if self.strata else "no strata"
        draw = "with replacement"
        if self.population_size:
            draw = f"without replacement from {self.population_size}"
        weight = self.weight or f"{self.population_size} over the units drawn"
        lonely = _SINGLE_UNITS.get(self.single_unit or "", "")
        return f"Design assumed: {units}, in {strata}, drawn {draw}, weighted by {weight}{lonely}."

    def omissions(
        self,
        others: Sequence[tuple[str, "Design"]],
        columns: Collection[str],
        id_columns: Sequence[str],
    ) -> list[Concern]:
        """What other designs name and this one does not, for a table that has `columns`."""
        own = {(argument, name.lower()) for argument, name in self.columns()}
        # A part of an id, such as a household's number, may well be a cluster.
        own |= {("cluster", name.lower()) for name in id_columns if not id_columns[1:]}
        lacking: dict[tuple[str, str], str] = {}
        for user, design in others:
            for argument, name in design.columns():
                # A table may have dropped its cluster's column, and is clustered all the same.
                applies = name.lower() in columns or (argument == "cluster" and not self.cluster)
                is_replaced = argument == "weight" and self.weighted_by
                if applies and not is_replaced and (argument, name.lower()) not in own:
                    lacking.setdefault((argument, name), user)
        return [
            Concern(
                f"Its intervals leave out the {argument} '{name}' that {user} has"
                + (", and may be far too narrow." if argument == "cluster" else "."),
                argument == "cluster" and name.lower() in columns,
            )
            for (argument, name), user in lacking.items()
        ]
