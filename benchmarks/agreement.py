"""Checks the contenders' answers: a time for a wrong answer means nothing."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from methods import CELLS, IS_BLANK, LINES, match_on

from pyengine._engines.database import Database
from pyengine._engines.names import literal

_CELLS = ", ".join(CELLS)


def require(holds: bool, subject: str) -> None:
    if not holds:
        raise SystemExit(f"The answers do not agree: {subject}.")


@contextmanager
def _opened(data: Path, job: str) -> Iterator[tuple[Database, str]]:
    """The data, and duckdeck's distance from a recipient `r` to a donor `d`, written anew."""
    with closing(Database(str(data / "data.duckdb"), read_only=True)) as database:
        database.execute(f"create temp view donors as from returns where not ({IS_BLANK})")
        names = match_on(job)
        if len(names) == 1:
            yield database, f"abs(r.{names[0]} - d.{names[0]})"
            return
        spread = "select quantile_cont({0}, 0.75) - quantile_cont({0}, 0.25) from donors"
        terms = [f"abs(r.{n} - d.{n}) / {database.value(spread.format(n))!r}e0" for n in names]
        yield database, " + ".join(terms)


def _keep_answers(database: Database, data: Path, name: str, distance: str) -> None:
    same_cell = " and ".join(f"r.{cell} = d.{cell}" for cell in CELLS)
    scaled = (f"d.{n} * 1e0 * r.itemized_deduction / d.itemized_deduction" for n in LINES)
    errors = ", ".join(f"abs(a.{n} - {value})" for n, value in zip(LINES, scaled, strict=True))
    database.keep(
        name,
        f"""
        select a.*, {distance} as distance, {same_cell} as same_cell, greatest({errors}) as rounding
        from read_csv({literal(data / f"{name}.csv")}) as a
        inner join returns as r using (return_id)
        inner join donors as d on d.return_id = a.donor_id
        """,
    )
    # The peers cannot collapse a cell that has no donor.
    served = "returns" if name == "duckdeck" else f"returns semi join donors using ({_CELLS})"
    blank, filled = database.count(f"{served} where {IS_BLANK}"), database.count(name)
    require(blank == filled, f"{name} filled {filled} rows of {blank}")


def with_brute_force(data: Path, job: str, recipients: int = 1000) -> str:
    with _opened(data, job) as (database, distance):
        _keep_answers(database, data, "duckdeck", distance)
        require(not database.count("duckdeck where rounding > 0.500001"), "duckdeck's scaling")
        some = f"from duckdeck where same_cell order by hash(return_id) limit {recipients}"
        database.keep(
            "chosen", f"select returns.*, distance from ({some}) join returns using (return_id)"
        )
        tried, wrong = database.query(
            f"""
            select count(*), count(*) filter (where abs(least - distance) > 1e-9) from (
                select r.return_id, r.distance, min({distance}) as least
                from chosen as r inner join donors as d using ({_CELLS}) group by all
            )
            """
        ).values[0]
    require(tried > 0 and not wrong, f"{wrong} of duckdeck's donors are not the nearest")
    return f"{job}, {data.name}: brute force finds no nearer donor for {tried:,} drawn recipients."


def _gap_in_total(database: Database, name: str, line: str) -> tuple[float, float]:
    """As a share of the observed total, and in standard errors."""
    share, z = database.query(
        f"""
        select
            abs(sum(gap)) / (select sum({line} * weight) from donors),
            abs(sum(gap)) / sqrt(sum(gap * gap) + 1)
        from (
            select (peer.{line} - ours.{line}) * weight as gap
            from duckdeck as ours inner join {name} as peer using (return_id)
            inner join returns using (return_id)
        )
        """
    ).values[0]
    return share, z


def with_peer(data: Path, name: str, job: str, is_exact: bool = False) -> str:
    """Banff measures distance in ranks, and `hotdeck` takes the donor before, so theirs may be
    farther. None may be nearer, and each must scale its donor as duckdeck does.
    """
    with _opened(data, job) as (database, distance):
        for each in ("duckdeck", name):
            _keep_answers(database, data, each, distance)
        # Prorating carries each line's rounding on to the next.
        require(not database.count(f"{name} where rounding > 2"), f"{name}'s scaling")
        nearer, equal = database.query(
            f"""
            select
                count(*) filter (where peer.distance < ours.distance - 1e-9 and ours.same_cell),
                avg(cast(abs(peer.distance - ours.distance) <= 1e-9 as integer))
            from duckdeck as ours inner join {name} as peer using (return_id)
            """
        ).values[0]
        gaps = [_gap_in_total(database, name, line) for line in LINES]
    gap = max(share for share, _ in gaps)
    require(not nearer, f"{name} found {nearer} nearer donors")
    require(equal == 1 or not is_exact, f"{name} is as near for only {equal:.2%}")
    # In a small file, a few large donors move a total by more than 1%.
    require(all(share < 0.01 or z < 4 for share, z in gaps), f"{name}'s totals, by {gap:.2%}")
    return (
        f"{job}, {data.name}: {name}'s donor is never nearer, and as near for {equal:.1%}; "
        f"the lines' totals differ by at most {gap:.2%}."
    )
