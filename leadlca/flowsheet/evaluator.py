"""Expressions compiled for many draws at once."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from leadlca.flowsheet.expressions import FUNCTIONS, Derived, Expression, Floats, Input, Operation, quotient

_Scaled = tuple[float, int]  # a constant times a row of the working array; row 0 holds ones


class Evaluator:
    """Gives some expressions for many draws of some of their cells: (inputs, draws) -> (expressions, draws).

    Whatever rests on the other cells alone is worked out beforehand, a step that recurs is done once, and like steps
    of the same depth are done together, so the cost of a call is that of a few array operations.
    """

    def __init__(
        self, expressions: Sequence[Expression], inputs: Sequence[Expression], held: Collection[Input] = ()
    ) -> None:
        """An input is a cell, or a constant that stands for a drawn figure.

        The `held` cells keep their typed values, whatever they are given or rest on.
        """
        compiler = _Compiler(inputs, held)
        outputs = [compiler.scaled(expression) for expression in expressions]
        self.size = len(compiler.depth)
        groups: dict[tuple[int, str], list[tuple[int, Any]]] = defaultdict(list)
        for (name, operands), row in compiler.steps.items():
            groups[compiler.depth[row], name].append((row, operands))
        place, start = np.arange(self.size), 1 + len(inputs)
        self._steps: list[tuple[slice, Any, Any]] = []
        for (_, name), members in sorted(groups.items()):
            rows = slice(start, start := start + len(members))
            place[[row for row, _ in members]] = np.arange(rows.start, rows.stop)
            if name == "+":
                at, weights, read = zip(
                    *((at, *part) for at, (_, parts) in enumerate(members) for part in parts), strict=True
                )
                matrix = sparse.csr_array((weights, (at, place[list(read)])), (len(members), rows.start), dtype=float)
                self._steps.append((rows, None, matrix))
            else:
                self._steps.append((rows, FUNCTIONS[name], place[np.array([pair for _, pair in members]).T]))
        self._scales = np.array([scale for scale, _ in outputs], dtype=float)[:, None]
        self._outputs = place[[row for _, row in outputs]]

    def __call__(self, *values: Floats) -> Floats:
        """The inputs' `values` may come in several blocks of rows."""
        work, start = np.empty((self.size, values[0].shape[1])), 1
        work[0] = 1
        for block in values:
            work[start : (start := start + len(block))] = block
        for rows, function, operands in self._steps:
            if function is None:
                work[rows] = operands @ work[: rows.start]
            else:
                function(work[operands[0]], work[operands[1]], out=work[rows])
        results = work[self._outputs]
        results *= self._scales
        return results


class _Compiler:
    """Numbers the distinct steps of some expressions, with their constant factors taken out."""

    def __init__(self, inputs: Sequence[Expression], held: Collection[Input]) -> None:
        self._held = set(held)
        self._rows = {operand: row for row, operand in enumerate(inputs, 1)}
        self._done: dict[int, _Scaled] = {}
        self.depth = [0] * (1 + len(inputs))
        self.steps: dict[tuple[str, Any], int] = {}

    def scaled(self, expression: Expression) -> _Scaled:
        stack = [expression]  # a chain of parameters can be deeper than Python lets a function recurse
        while stack:
            pending = stack[-1]
            if id(pending) in self._done:
                stack.pop()
            elif isinstance(pending, Input) and pending in self._held:
                self._done[id(pending)] = pending.value, 0
            elif not pending.operands:
                row = self._rows.get(pending, 0)
                self._done[id(pending)] = (1.0 if row else pending.value), row
            elif waiting := [operand for operand in pending.operands if id(operand) not in self._done]:
                stack += waiting[::-1]
            else:
                self._done[id(pending)] = self._operation(pending)
        return self._done[id(expression)]

    def _derived(self, cell: Derived, scale: float, row: int) -> _Scaled:
        """A formula's result, with the cell's own drawn value on top."""
        if not (own := self._rows.get(cell, 0)):
            return (scale, row) if row else (cell.value, 0)
        if not row:
            return 1.0, own
        if cell.value == 0:
            return 1.0, self._sum([(scale, row), (1.0, own)])
        return scale / cell.value, self._step("*", row, own)

    def _operation(self, expression: Expression) -> _Scaled:
        parts = [self._done[id(operand)] for operand in expression.operands]
        if isinstance(expression, Derived):
            return self._derived(expression, *parts[0])
        if not isinstance(expression, Operation):
            return parts[0]
        if not any(row for _, row in parts):
            return expression.value, 0
        name, (scale, row), (other_scale, other_row) = expression.operator, *parts[:2]
        if name == "*":
            return scale * other_scale, self._step(name, row, other_row) if row and other_row else row or other_row
        if name == "/":
            return quotient(scale, other_scale), self._step(name, row, other_row) if other_row else row
        if name in "+-":
            return self._added(parts if name == "+" else [parts[0], (-other_scale, other_row)])
        return 1.0, self._step(name, *(part[1] if part[0] == 1 else self._sum([part]) for part in parts))

    def _added(self, parts: list[_Scaled]) -> _Scaled:
        """Multiples of one row, such as a fuel's three gases, are one term."""
        scales: dict[int, float] = defaultdict(float)
        for scale, row in parts:
            scales[row] += scale
        terms = [(scale, row) for row, scale in scales.items()]
        return terms[0] if len(terms) == 1 else (1.0, self._sum(terms))

    def _sum(self, parts: list[_Scaled]) -> int:
        return self._numbered(("+", tuple(parts)), [row for _, row in parts])

    def _step(self, name: str, *rows: int) -> int:
        return self._numbered((name, rows), rows)

    def _numbered(self, step: tuple[str, Any], reads: Sequence[int]) -> int:
        if step not in self.steps:
            self.steps[step] = len(self.depth)
            self.depth.append(1 + max(self.depth[row] for row in reads))
        return self.steps[step]
