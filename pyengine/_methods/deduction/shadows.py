"""What the rules ask of one null, once the other nulls that are linked to it are eliminated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyengine._methods.rules.alike_values import alike_values
from pyengine._methods.rules.atoms import Clause, Linear, Variables
from pyengine._methods.rules.elimination import Eliminator
from pyengine._methods.rules.program import TooHard

# Beyond every bound, so that it passes only where the values have no end.
_FAR = 1e200


@dataclass(frozen=True)
class Shadow:
    """Clauses on a null and the observed columns. The database tries the values at their bounds.

    An outer one allows every value that the rules do, and an inner one no others. Most are both.
    """

    column: str
    clauses: list[Clause]
    # Further values to try, each with whether it stands for more than one.
    probes: list[tuple[float, bool]]
    is_outer: bool
    is_inner: bool


def shadows(clauses: list[Clause], names: list[str], variables: Variables) -> list[Shadow]:
    found: list[Shadow] = []
    inner: dict[str, list[Clause]] = {}
    for name, outer, is_exact in _projections(clauses, names, variables, False):
        # Values near the bounds do not show which are multiples, so those are left to the solver.
        plain = [clause for clause in outer if clause == _without_multiples(clause, name)]
        is_exact &= len(plain) == len(outer)
        found += _cases(name, plain, variables, True, is_exact)
        if not is_exact:
            inner = inner or {n: c for n, c, _ in _projections(clauses, names, variables, True)}
            plain = [_without_multiples(clause, name) for clause in inner[name]]
            found += _cases(name, plain, variables, False, True) if all(plain) else []
    return found


def _without_multiples(clause: Clause, name: str) -> Clause:
    return tuple(
        atom
        for atom in clause
        if not (isinstance(atom, Linear) and atom.operator == "%" and name in atom.columns)
    )


def _projections(
    clauses: list[Clause], names: list[str], variables: Variables, is_cautious: bool
) -> Iterator[tuple[str, list[Clause], bool]]:
    """Each name's clauses, and whether they are exact. Halving shares most of the work."""
    if len(names) == 1:
        yield names[0], clauses, True
        return
    halves = names[: len(names) // 2], names[len(names) // 2 :]
    for kept, gone in (halves, halves[::-1]):
        eliminator = Eliminator(variables, is_cautious)
        try:
            left = eliminator.without(clauses, gone)
        except TooHard:
            safe: list[Clause] = [()] if is_cautious else []
            yield from ((name, safe, False) for name in kept)
            continue
        for name, found, is_exact in _projections(left, kept, variables, is_cautious):
            yield name, found, is_exact and eliminator.is_exact


def _cases(
    name: str, clauses: Sequence[Clause], variables: Variables, is_outer: bool, is_inner: bool
) -> list[Shadow]:
    """A category or a code is tried here, with a shadow for each set of values that fare alike."""
    if () in clauses:
        return []
    own = [[atom for atom in clause if name in atom.columns] for clause in clauses]
    if any(atom.columns[1:] for atoms in own for atom in atoms):
        return [Shadow(name, list(clauses), [(-_FAR, True), (_FAR, True)], is_outer, is_inner)]
    found = []
    for unmet, probes in alike_values(own, variables[name]).items():
        rest = [tuple(atom for atom in clauses[n] if name not in atom.columns) for n in unmet]
        if all(rest):
            found.append(Shadow(name, rest, probes[:2], is_outer, is_inner))
    return found
