"""Reading DAGs off a count: one by its index, or many as NumPy rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knowdag.model import deadline
from knowdag.model.caching import cached_property
from knowdag.model.flat import edges_of
from knowdag.model.pdag import Edge, Orientation, Pdag
from knowdag.polytime.enumeration.parts import Part, Sum, locate
from knowdag.polytime.enumeration.trampoline import Call, run
from knowdag.polytime.enumeration.unranking import Unranker

Rows = NDArray[np.bool_]
Columns = NDArray[np.intp]

_TABLE_BYTES = 1 << 20
_MOST_TABLE_ROWS = 1 << 14
_CACHE_BYTES = 1 << 26
_BYTES_PER_CACHE_ENTRY = 400
_ROWS_PER_STEP_OF_LISTING = 1024
_MOST_ROWS_UNRANKED = 128
_CELLS_UNRANKED = 1 << 18
MOST_BATCH_BYTES = 1 << 28


class Ranking:
    """Numbers the DAGs of a counted class. A DAG is a row with a column for each line."""

    def __init__(self, root: Sum, graph: Pdag, fixed: Sequence[Edge]) -> None:
        self.root = root
        self.size = graph.size
        self.lines = edges_of(graph.lines)
        self.width = len(self.lines)
        self.fixed = [*fixed, *root.term(0).arcs]
        self._lock = Lock()
        self._columns_of_term: dict[tuple[Part, int], tuple[Columns, Columns]] = {}

    @cached_property
    def _unranker(self) -> Unranker:
        return Unranker(self.root, self.size)

    @cached_property
    def _column(self) -> dict[Edge, int]:
        return {line: place for place, line in enumerate(self.lines)}

    @cached_property
    def _ends(self) -> Columns:
        return np.array([self.lines.tails, self.lines.heads], dtype=np.intp)

    @cached_property
    def _fixed_columns(self) -> tuple[Columns, Columns]:
        return self._true_and_false(self.fixed)

    def forward(self, arcs: Iterable[Edge]) -> list[int]:
        """Return the columns that these arcs make true."""
        return [self._column[arc] for arc in arcs if arc in self._column]

    def _true_and_false(self, arcs: Iterable[Edge]) -> tuple[Columns, Columns]:
        true, false = self.forward(arcs), self.forward((b, a) for a, b in arcs)
        return np.array(true, dtype=np.intp), np.array(false, dtype=np.intp)

    def at(self, indices: Iterable[int]) -> Iterator[Orientation]:
        """Yield the DAG with each index."""
        return chain.from_iterable(map(self._as_bytes, self._tables_at(iter(indices))))

    def batches_at(self, indices: Iterator[int], total: int, size: int) -> Iterator[Rows]:
        """Yield the rows with these ``total`` indices, ``size`` at a time."""
        size = self._batch_size(size)
        for start in range(0, total, size):
            batch = np.empty((min(size, total - start), self.width), dtype=bool)
            filled = 0
            for table in self._tables_at(islice(indices, len(batch))):
                batch[filled : filled + len(table)] = table
                filled += len(table)
            yield batch

    def _tables_at(self, indices: Iterator[int]) -> Iterator[Rows]:
        """Work on as many DAGs at once as the processor's cache holds."""
        most = min(_MOST_ROWS_UNRANKED, 1 + _CELLS_UNRANKED // max(self.size, self.width, 1))
        while some := list(islice(indices, most)):
            with self._lock:
                positions, terms = self._unranker.read(some)
            # With a row for each node, the ends of the lines are gathered as whole rows.
            by_dag = np.asarray(positions, dtype=np.int32).reshape(len(some), self.size)
            by_node = by_dag.T.astype(np.int16 if self.size < 1 << 15 else np.int32, order="C")
            table = (by_node.take(self._ends[0], 0) < by_node.take(self._ends[1], 0)).T
            if self.fixed:
                true, false = self._fixed_columns
                table[:, true], table[:, false] = True, False
            for row, part, number in terms:
                if (part, number) not in self._columns_of_term:
                    arcs = part.term(number).arcs
                    self._columns_of_term[part, number] = self._true_and_false(arcs)
                true, false = self._columns_of_term[part, number]
                table[row, true], table[row, false] = True, False
            yield table

    def _batch_size(self, size: int) -> int:
        return min(size, max(1, MOST_BATCH_BYTES // max(1, self.width)))

    def _as_bytes(self, table: Rows) -> list[Orientation]:
        if not self.width:
            return [b""] * len(table)
        rows: list[Orientation] = np.ascontiguousarray(table).view(f"V{self.width}")[:, 0].tolist()
        return rows

    def batches(self, size: int, start: int, stop: int) -> Iterator[Rows]:
        """Yield the rows from ``start`` to ``stop``, ``size`` at a time."""
        size = self._batch_size(size)
        blocks = _Odometer(self).blocks(start)
        table = shared = np.zeros((0, self.width), dtype=bool)
        while start < stop:
            batch = np.empty((min(size, stop - start), self.width), dtype=bool)
            filled = 0
            while filled < len(batch):
                if not len(table):
                    deadline.check()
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
        return map(self._as_bytes, self.batches(size, 0, self.root.count))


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
        deadline.check()
        wheel.number, index = locate(wheel.part, index)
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
            deadline.check()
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
                deadline.check()
                arcs, factors = each.term(locate(each, 0)[0])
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
            columns, factors = self._resolved(part, locate(part, done)[0])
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
