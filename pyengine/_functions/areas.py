"""Splitting a national sample's weights among areas."""

from __future__ import annotations

from pyengine._functions.define import documented, new_table
from pyengine._functions.vocabulary import Column, Columns, FileName, Frame, Levels, Table


@documented
def clique_tables(
    population: Frame | FileName,
    area: Column,
    cliques: Levels | Table,
    weight: Column | None = None,
) -> Frame:
    """A population's counts by area, clique and cell.

    Args:
        population: Its records, or counts of them.
        cliques: Lists of columns, or the table of a search's steps.
        weight: Each row's count or weight.
    """
    return new_table(clique_tables, locals())


@documented
def area_weights(
    sample: Frame | FileName,
    tables: Table,
    id: Columns,
    weight: Column,
    area: Column,
    cliques: Levels | Table | None = None,
    collapse: Levels | None = None,
    prior_strength: float = 0,
) -> Frame:
    """A row a record and area: the id, the area, the split weight and `cell_level`.

    Args:
        sample: The records, with the cliques' variables.
        tables: The result of clique_tables.
        id: What identifies a record.
        cliques: Lists of columns, or the table of a search's steps. By default those of the tables.
        collapse: Ever shorter lists of variables to keep, for cells that the population lacks.
        prior_strength: How many records to add to each cell.
    """
    return new_table(area_weights, locals())


@documented
def wide_weights(
    weights: Frame | FileName, id: Columns, weight: Column, area: Column, prefix: str | None = None
) -> Frame:
    """Area weights as a row a record, with a column an area.

    Args:
        weights: A row a record and area, as from area_weights.
        id: What identifies a record.
        prefix: Put before each area. By default the weight's name and an underscore.
    """
    return new_table(wide_weights, locals())


@documented
def compare_areas(
    weights: Frame | FileName,
    sample: Table,
    targets: Table,
    id: Columns,
    weight: Column,
    area: Column,
    variables: Columns,
) -> Frame:
    """A row an area and variable: the `estimate` by the area weights beside the `actual` total.

    Args:
        weights: A row a record and area, as from area_weights.
        sample: The records, with the variables.
        targets: The known totals: a row an area, and a column a variable.
        id: What identifies a record.
        variables: The columns to compare.
    """
    return new_table(compare_areas, locals())


@documented
def area_scores(relation: Frame | FileName, by: Columns | None = None) -> Frame:
    """For each variable of `compare_areas`' rows, their `correlation`, `cv` and `mard`."""
    return new_table(area_scores, locals())
