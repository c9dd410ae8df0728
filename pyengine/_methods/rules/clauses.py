"""Keeps sets of clauses small without changing what they allow."""

from collections.abc import Iterable
from fractions import Fraction

from pyengine._methods.rules.atoms import Atom, Clause, Linear, Member, Variables, grid_of


def _reach(atom: Linear) -> tuple[Fraction, bool]:
    """Of two inequalities with the same terms, the one with more allows more."""
    return atom.bound, atom.operator == "<="


def _is_inequality(atom: Linear) -> bool:
    return atom.operator[0] == "<"


def tidy(atoms: Iterable[Atom | bool], variables: Variables) -> Clause | None:
    """With one atom for each category and each inequality's terms. None if it must hold."""
    kept: dict[object, Atom] = {}
    for atom in atoms:
        if atom is True:
            return None
        if isinstance(atom, Member):
            categories, earlier = variables[atom.column].categories, kept.get(atom.column)
            values = frozenset(filter(atom.allows, categories))
            values |= earlier.values if isinstance(earlier, Member) else frozenset()
            if len(values) == len(categories):
                return None
            if values:
                kept[atom.column] = Member(atom.column, values)
        elif isinstance(atom, Linear) and not _is_inequality(atom):
            kept[atom] = atom
        elif isinstance(atom, Linear):
            other = kept.get(tuple((name, -each) for name, each in atom.terms)) if kept else None
            if isinstance(other, Linear):
                overlap = atom.bound + other.bound + grid_of(atom.terms, variables)
                if overlap > 0 or (overlap == 0 and "<=" in (atom.operator, other.operator)):
                    return None
            earlier = kept.get(atom.terms)
            if not isinstance(earlier, Linear) or _reach(earlier) < _reach(atom):
                kept[atom.terms] = atom
    return tuple(kept.values())


def pruned(clauses: Iterable[Clause | None]) -> list[Clause]:
    """Without those that plainly follow from another."""
    singles: dict[object, Atom] = {}
    longer: dict[frozenset[Atom], Clause] = {}
    for clause in clauses:
        if clause is None:
            continue
        if not clause:
            return [()]
        if clause[1:]:
            longer.setdefault(frozenset(clause), clause)
        elif isinstance(atom := clause[0], Linear) and _is_inequality(atom):
            earlier = singles.get(atom.terms)
            if not isinstance(earlier, Linear) or _reach(atom) < _reach(earlier):
                singles[atom.terms] = atom
        else:
            singles[atom] = atom
    kept: list[Clause] = [(atom,) for atom in singles.values()]
    known, shorter = set(singles.values()), list[frozenset[Atom]]()
    for atoms in sorted(longer, key=len):
        if known.isdisjoint(atoms) and not any(other <= atoms for other in shorter):
            shorter.append(atoms)
            kept.append(longer[atoms])
    return kept
