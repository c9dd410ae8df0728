"""The rules as limits on a record's moves, and the ways on from each thing that can be broken."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pyengine._engines.names import double
from pyengine._methods.adjustment.layout import Layout
from pyengine._methods.adjustment.pivots import Basis, Matrix, pivots
from pyengine._methods.rules.atoms import Linear
from pyengine._methods.rules.checks import chained, formula_sql
from pyengine._methods.rules.rule_set import RuleSet

_SIGNS = {"+": 1, "-": -1}


class Way(NamedTuple):
    state: str
    direction: Matrix
    # A pivot has the cell that begins to move, if one does. A branch has the bound that it adds.
    cell: int = -1
    bound: int = -1


class Limits:
    """Bound n has two columns in the database: its `_room_n`, and whether it `_binds_n`.

    A unit clause binds from the start. The atoms of the others, and the bounds that keep a cell
    on its grid, bind only in the copy of a record that has branched that way.
    """

    def __init__(self, layout: Layout, rules: RuleSet) -> None:
        self._layout, self._variables = layout, rules.variables
        self.width = len(layout.amounts)
        self.bounds: list[dict[str, Any]] = []
        self._bound_rows: list[Matrix] = []
        # Each is a bound, or for an equality also its negative.
        self._sides: list[tuple[int, int]] = []
        # For each clause that offers a choice, the rows that it is put to, and its bounds.
        self.choices: list[tuple[str, list[int]]] = []
        self._equalities: set[int] = set()
        for clause, applies in layout.demands(rules):
            linear = [atom for atom in clause if isinstance(atom, Linear)]
            if len(linear) == len(clause) == 1:
                self._add_atom(linear[0], applies)
                continue
            met = [formula_sql(a, rules.variables, layout.value) for a in clause if a not in linear]
            own = [self._add_atom(atom, "false") for atom in linear]
            self.choices.append((f"{applies} and not {chained(met or ['false'], 'or')}", own))
        self._grids = {
            cell: [self._add(sign * np.eye(self.width)[cell], cell=cell) for sign in (1, -1)]
            for cell, name in enumerate(layout.amounts)
            if rules.variables[name].step
        }
        rows = [sign * self._bound_rows[bound] for bound, sign in self._sides]
        self._matrix = np.array(rows).reshape(len(rows), self.width)
        self._stays_tight = [bound in self._equalities for bound, _ in self._sides]

    def _add(self, row: Matrix, room: str = "0e0", binds: str = "false", cell: int = -1) -> int:
        self._sides.append((len(self.bounds), 1))
        self._bound_rows.append(row)
        self.bounds.append({"room": room, "binds": binds, "cell": cell, "sign": int(row.sum())})
        return len(self.bounds) - 1

    def _add_atom(self, atom: Linear, binds: str) -> int:
        terms, value = dict(atom.terms), self._layout.value
        size = max(map(abs, terms.values()))
        used = [f"{double(-c)} * cast({value(name)} as double)" for name, c in atom.terms]
        room = f"{chained([double(atom.bound), *used], '+')} / {double(size)}"
        # Only floats have a strict bound left, and no nearest value beyond it.
        room += " - 1e-6 - 4 * _noise" * (atom.operator == "<")
        row = np.array([terms.get(name, 0) / size for name in self._layout.amounts])
        bound = self._add(row, room, binds)
        if atom.operator == "=":
            self._sides.append((bound, -1))
            self._equalities.add(bound)
        return bound

    def _excess(self, bound: int, sign: int = 1) -> str:
        row = self._bound_rows[bound]
        moves = [f"{double(row[cell])} * _move_{cell}" for cell in np.flatnonzero(row)]
        return f"{'-' * (sign < 0)}({chained(moves or ['0e0'], '+')} - _room_{bound})"

    def faults(self) -> list[dict[str, str]]:
        """What a record may break, in the order of `ways`: a test, and by how much."""
        faults = []
        for bound, sign in self._sides:
            excess = self._excess(bound, sign)
            faults.append((f"_binds_{bound} and {excess} > _noise", excess))
        for cell in range(self.width):
            mark, move = f"substr(_state, {cell + 1}, 1)", f"_move_{cell}"
            against = f"{mark} = '+' and {move} < -_noise or {mark} = '-' and {move} > _noise"
            faults.append((against, f"abs({move})"))
        for n, (_, own) in enumerate(self.choices):
            unmet = [f"{'abs' * (b in self._equalities)}{self._excess(b)} > _noise" for b in own]
            faults.append((chained([f"_applies_{n}", *unmet], "and"), "0e0"))
        for cell in self._grids:
            step = double(self._variables[self._layout.amounts[cell]].step)
            off = f"abs(_move_{cell} - round(_move_{cell} / {step}) * {step})"
            faults.append((f"{off} > 2 * _noise + 1e-9 * {step}", "0e0"))
        return [{"test": test, "amount": amount} for test, amount in faults]

    def ways(self, state: str, fault: int) -> Iterator[Way]:
        """A record takes one of the pivots, or else every one of the branches."""
        basis, choice = _basis(state), fault - len(self._sides) - self.width
        if choice < 0:
            for pivot in pivots(self._matrix, self._stays_tight, basis, fault):
                yield Way(self._state(pivot.basis), pivot.direction, cell=pivot.cell)
            return
        for bound in [*(own for _, own in self.choices), *self._grids.values()][choice]:
            if self._bound_rows[bound][list(basis.free)].any():
                yield Way(state, np.zeros(self.width), bound=bound)

    def _state(self, basis: Basis) -> str:
        """A mark for each cell: fixed (.), free (o), raised or lowered. Then the tight limits."""
        marks = ["."] * self.width
        for cell in basis.free:
            marks[cell] = "o"
        for cell, sign in basis.moved:
            marks[cell] = "+" if sign > 0 else "-"
        return " ".join(["".join(marks), *map(str, sorted(basis.tight))])


def _basis(state: str) -> Basis:
    marks, *tight = state.split(" ")
    return Basis(
        tuple(cell for cell, mark in enumerate(marks) if mark != "."),
        frozenset((cell, _SIGNS[mark]) for cell, mark in enumerate(marks) if mark in _SIGNS),
        frozenset(map(int, tight)),
    )
