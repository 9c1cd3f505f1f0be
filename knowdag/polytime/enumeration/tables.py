"""Reading DAGs off a count: one by its index, or many as NumPy rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.polytime.enumeration.parts import Draft, Part
from knowdag.polytime.enumeration.trampoline import Call, run

Rows = NDArray[np.bool_]
Columns = NDArray[np.intp]

_TABLE_BYTES = 1 << 20
_MOST_TABLE_ROWS = 1 << 14
_CACHE_BYTES = 1 << 26
_BYTES_PER_CACHE_ENTRY = 400
_ROWS_PER_STEP_OF_LISTING = 1024
MOST_BATCH_BYTES = 1 << 28


class Ranking:
    """Numbers the DAGs of a counted class. A DAG is a row with a column for each line."""

    def __init__(self, root: Part, graph: Pdag, fixed: Sequence[Edge]) -> None:
        self.root = root
        self.size = graph.size
        self.width = len(graph.lines)
        self.column = {line: place for place, line in enumerate(graph.lines)}
        self.ends = np.array(graph.lines, dtype=np.intp).reshape(-1, 2).T.copy()
        arcs, self.factors = root.term(0)
        self.fixed = [*fixed, *arcs]

    def forward(self, arcs: Iterable[Edge]) -> list[int]:
        """Return the columns that these arcs make true."""
        column = self.column
        return [column[arc] for arc in arcs if arc in column]

    def at(self, indices: Iterable[int]) -> Iterator[Orientation]:
        """Yield the DAG with each index."""
        true, false = (np.array(columns, dtype=np.intp) for columns in self._both(self.fixed))
        position = np.zeros(self.size, dtype=np.int32)
        places = np.arange(self.size, dtype=np.int32)
        for index in indices:
            draft = Draft(self.factors, index)
            position[draft.backwards] = places[: len(draft.backwards)]
            row = position.take(self.ends[0]) > position.take(self.ends[1])
            row[true], row[false] = True, False
            if draft.arcs:
                on, off = self._both(draft.arcs)
                row[on], row[off] = True, False
            yield row.tobytes()

    def _both(self, arcs: Sequence[Edge]) -> tuple[list[int], list[int]]:
        return self.forward(arcs), self.forward((b, a) for a, b in arcs)

    def batches(self, size: int, start: int, stop: int) -> Iterator[Rows]:
        """Yield the rows from ``start`` to ``stop``, ``size`` at a time."""
        size = min(size, max(1, MOST_BATCH_BYTES // max(1, self.width)))
        blocks = _Odometer(self).blocks(start)
        table = shared = np.zeros((0, self.width), dtype=bool)
        while start < stop:
            batch = np.empty((min(size, stop - start), self.width), dtype=bool)
            filled = 0
            while filled < len(batch):
                if not len(table):
                    shared, table = next(blocks)
                piece, table = table[: len(batch) - filled], table[len(batch) - filled :]
                target = batch[filled : filled + len(piece)]
                np.bitwise_or(
                    piece.view(np.uint8), shared.view(np.uint8), out=target.view(np.uint8)
                )
                filled += len(piece)
            start += filled
            yield batch

    def orientations(self) -> Iterator[list[Orientation]]:
        """Yield all the DAGs in order, a short list at a time."""
        size = max(1, min(_ROWS_PER_STEP_OF_LISTING, _TABLE_BYTES // max(1, self.width)))
        for batch in self.batches(size, 0, self.root.count):
            yield batch.view(f"V{self.width}").ravel().tolist() if self.width else [b""]


@dataclass(slots=True)
class _Product:
    """A linked list of factors. Its tail is shared, and with it the tail's table."""

    part: Part
    rest: _Product | None
    digit: int
    rows: int
    table: Rows | None = None


@dataclass(slots=True)
class _Wheel:
    """A factor too large for a table, and the term that it stands at."""

    part: Part
    rest: _Product | None
    number: int = 0
    columns: Columns | None = None


class _Odometer:
    """Turns the slow factors term by term, and keeps the fast ones as one table."""

    def __init__(self, ranking: Ranking) -> None:
        self.ranking = ranking
        self.most_rows = max(1, min(_MOST_TABLE_ROWS, _TABLE_BYTES // max(1, ranking.width)))
        self.row = np.zeros(ranking.width, dtype=bool)
        self.row[ranking.forward(ranking.fixed)] = True
        self.nothing = np.zeros((1, ranking.width), dtype=bool)
        self.cache: dict[Hashable, Any] = {}
        self.cached_bytes = 0

    def blocks(self, start: int) -> Iterator[tuple[Rows, Rows]]:
        """From ``start`` on, yield a row and a table whose rows it completes."""
        wheels = [_Wheel(self.ranking.root, None)]
        product = self._turn(wheels[0], start)
        seeking = True
        while True:
            while product and product.rows > self.most_rows:
                wheels.append(_Wheel(product.part, product.rest))
                product = self._turn(wheels[-1], product.digit if seeking else 0)
            table = self._product_table(product)
            if seeking:
                skipped = 0
                while product:
                    skipped, product = skipped * product.part.count + product.digit, product.rest
                table, seeking = table[skipped:], False
            yield self.row, table
            while True:
                wheel = wheels[-1]
                self.row[wheel.columns] = False
                following = wheel.part.offsets()[wheel.number + 1]
                if following < wheel.part.count:
                    break
                wheels.pop()
            product = self._turn(wheel, following)

    def _turn(self, wheel: _Wheel, index: int) -> _Product | None:
        wheel.number, index = wheel.part.locate(index)
        wheel.columns, factors = self._resolved(wheel.part, wheel.number)
        self.row[wheel.columns] = True
        product = wheel.rest
        for factor in reversed(factors):
            index, digit = divmod(index, factor.count)
            # Only "more than a table holds" matters, and exact sizes would be huge.
            rows = min(factor.count * (product.rows if product else 1), self.most_rows + 1)
            product = _Product(factor, product, digit, rows)
        return product

    def _resolved(self, part: Part, number: int) -> tuple[Columns, list[Part]]:
        """Return the columns that a term makes true, and its factors that leave a choice."""
        found: tuple[Columns, list[Part]] | None = self.cache.get((part, number))
        if found is None:
            arcs, factors = part.term(number)
            columns = self.ranking.forward(arcs)
            for factor in factors:
                if factor.count == 1:
                    columns += self._only_way(factor)
            found = np.array(columns, dtype=np.intp), [f for f in factors if f.count > 1]
            self._keep((part, number), found, 8 * (len(columns) + len(found[1])))
        return found

    def _only_way(self, part: Part) -> list[int]:
        columns: list[int] | None = self.cache.get((part, None))
        if columns is None:
            columns, waiting = [], [part]
            for each in waiting:
                arcs, factors = each.term(each.locate(0)[0])
                columns += self.ranking.forward(arcs)
                waiting += factors
            self._keep((part, None), columns, 8 * len(columns))
        return columns

    def _product_table(self, product: _Product | None) -> Rows:
        if product is None:
            return self.nothing
        if product.table is None:
            own = self.cache.get(product.part)
            own = run(self._table(product.part)) if own is None else own
            product.table = (
                _crossed(own, self._product_table(product.rest)) if product.rest else own
            )
        return product.table

    def _table(self, part: Part) -> Call[Rows]:
        table = np.zeros((part.count, self.ranking.width), dtype=bool)
        done = 0
        while done < part.count:
            columns, factors = self._resolved(part, part.locate(done)[0])
            rows = self.nothing.copy()
            rows[0, columns] = True
            for factor in factors:
                own = self.cache.get(factor)
                rows = _crossed(rows, (yield self._table(factor)) if own is None else own)
            table[done : done + len(rows)] = rows
            done += len(rows)
        self._keep(part, table, table.nbytes)
        return table

    def _keep(self, key: Hashable, value: object, size: int) -> None:
        if self.cached_bytes > _CACHE_BYTES:
            self.cache.clear()
            self.cached_bytes = 0
        self.cache[key] = value
        self.cached_bytes += size + _BYTES_PER_CACHE_ENTRY


def _crossed(slow: Rows, fast: Rows) -> Rows:
    """Join each row of one table with each row of the other."""
    joined = slow.view(np.uint8)[:, None, :] | fast.view(np.uint8)
    return joined.reshape(len(slow) * len(fast), -1).view(np.bool_)
