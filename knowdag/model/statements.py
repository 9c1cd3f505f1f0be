"""What an expert can say about a DAG, or about a MAG."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

from knowdag.model.errors import InvalidInput, LimitExceeded, describe_place
from knowdag.model.names import Node, quote
from knowdag.model.ordered import OrderedSet, in_fixed_order

MAX_NESTING = 100
S = TypeVar("S", bound="Statement")


class Origin(NamedTuple):
    """Where a statement was read."""

    file: str | None
    line: int | None

    def __str__(self) -> str:
        return describe_place(self.file, self.line)


class Statement:
    """A proposition about a DAG. Immutable and hashable; ``str()`` gives its text.

    Combine statements with ``~``, ``&``, ``|`` and ``implies``.

    >>> print(Direct("A", "B") | ~Ancestor("C", "D"))
    A -> B or not C ~> D
    """

    __slots__ = ("_args", "_origin", "_weight")
    _args: tuple[Any, ...]
    _origin: Origin | None
    _weight: float

    def __init__(self, *args: Any) -> None:
        self._args = args
        self._weight = 1.0
        self._origin = None

    @property
    def weight(self) -> float:
        """What ``repair`` pays for dropping it: 1 unless set, infinite if certain.

        >>> Direct("A", "B").weight
        1.0
        """
        return self._weight

    @property
    def origin(self) -> Origin | None:
        """The ``file`` and ``line`` that it was read from. Equality ignores this.

        >>> from knowdag import parse_knowledge
        >>> parse_knowledge("A -> B\\nB -> C")[1].origin.line
        2
        """
        return self._origin

    @property
    def nodes(self) -> frozenset[Any]:
        """The nodes that it mentions.

        >>> Clause("X", ["A", "B"]).nodes
        {'X', 'A', 'B'}
        """
        return OrderedSet(self._mentioned())

    def weighted(self: S, weight: float) -> S:
        """Return the same statement with a positive weight for ``repair``.

        >>> print(Direct("A", "B").weighted(0.8))
        A -> B @ 0.8
        """
        try:
            value = float(weight)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not value > 0:
            raise InvalidInput(f"a weight must be a positive number, not {weight!r}")
        copy = self._copy()
        copy._weight = value
        return copy

    def certain(self: S) -> S:
        """Return the same statement, marked so that ``repair`` never drops it.

        >>> print(Direct("A", "B").certain())
        A -> B @ certain
        """
        return self.weighted(math.inf)

    def implies(self, other: Statement) -> Statement:
        """Return the statement that ``other`` holds if this one does.

        >>> print(Direct("A", "B").implies(Ancestor("B", "C")))
        A -> B => B ~> C
        """
        return Implies(self, other)

    def __invert__(self) -> Statement:
        return Not(self)

    def __and__(self, other: Statement) -> Statement:
        return And(self, other)

    def __or__(self, other: Statement) -> Statement:
        return Or(self, other)

    def __bool__(self) -> bool:
        # Python's own `and` would silently discard one side.
        raise TypeError("a statement has no truth value; combine statements with &, | and ~")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Statement):
            return NotImplemented
        return (type(self), self._args, self._weight) == (type(other), other._args, other._weight)

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._args, self._weight))

    def __str__(self) -> str:
        return self._text() + self._weight_suffix(" @ certain", " @ {}")

    def __repr__(self) -> str:
        call = f"{type(self).__name__}({', '.join(map(repr, self._args))})"
        return call + self._weight_suffix(".certain()", ".weighted({})")

    def _weight_suffix(self, if_certain: str, template: str) -> str:
        if self._weight == math.inf:
            return if_certain
        return "" if self._weight == 1 else template.format(repr(self._weight).removesuffix(".0"))

    def _copy(self: S) -> S:
        copy = object.__new__(type(self))
        copy._args, copy._weight, copy._origin = self._args, self._weight, self._origin
        return copy

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        raise NotImplementedError

    def _mentioned(self) -> Iterable[Node]:
        raise NotImplementedError

    def _text(self) -> str:
        raise NotImplementedError


class _Pair(Statement):
    __slots__ = ()
    _arrow: ClassVar[str]

    def __init__(self, tail: Node, head: Node) -> None:
        self._args = (tail, head)
        self._weight = 1.0
        self._origin = None
        _require_hashable(self._args)
        # Lists of forbidden edges often hold self-loops, and forbidding one is simply true.
        if tail == head and not isinstance(self, NotDirect):
            raise InvalidInput(f"{self} relates a node to itself; name two different nodes")

    @property
    def tail(self) -> Any:
        """The node on the left: the cause that is claimed or denied."""
        return self._args[0]

    @property
    def head(self) -> Any:
        """The node on the right."""
        return self._args[1]

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        return type(self)(rename(self._args[0]), rename(self._args[1]))

    def _mentioned(self) -> Iterable[Node]:
        return self._args

    def _text(self) -> str:
        return f"{quote(self.tail)} {self._arrow} {quote(self.head)}"


class Direct(_Pair):
    """``X -> Y``: the edge exists, this way round."""

    __slots__ = ()
    _arrow = "->"


class NotDirect(_Pair):
    """``X !-> Y``: there is no such edge. In a DAG, that gives ``Y -> X`` if they are adjacent."""

    __slots__ = ()
    _arrow = "!->"


class Ancestor(_Pair):
    """``X ~> Y``: a directed path leads from X to Y."""

    __slots__ = ()
    _arrow = "~>"


class NotAncestor(_Pair):
    """``X !~> Y``: no directed path leads from X to Y."""

    __slots__ = ()
    _arrow = "!~>"


class Arrowhead(_Pair):
    """``X *-> Y``, in a PAG: the two are adjacent, and Y is no ancestor of X."""

    __slots__ = ()
    _arrow = "*->"


class Bidirected(_Pair):
    """``X <-> Y``, in a PAG: the two are adjacent, and neither is an ancestor of the other."""

    __slots__ = ()
    _arrow = "<->"


class Clause(Statement):
    """``X -> any(A, B)``: a direct causal clause. With no heads it never holds."""

    __slots__ = ()

    def __init__(self, tail: Node, heads: Iterable[Node]) -> None:
        _require_hashable(tail)
        super().__init__(tail, _group(heads))
        if tail in self.heads:
            raise InvalidInput(f"{self} relates a node to itself; a tail cannot be its own head")

    @property
    def tail(self) -> Any:
        """The node that is a parent of at least one head."""
        return self._args[0]

    @property
    def heads(self) -> frozenset[Any]:
        """The nodes of which at least one is a child of the tail."""
        heads: frozenset[Any] = self._args[1]
        return heads

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        return Clause(rename(self.tail), [rename(head) for head in self.heads])

    def _mentioned(self) -> Iterable[Node]:
        return (self.tail, *self.heads)

    def _text(self) -> str:
        return f"{quote(self.tail)} -> any({_names(self.heads)})"


class _Ranking(Statement):
    __slots__ = ()

    def __init__(self, *groups: Any) -> None:
        if len(groups) == 1 and isinstance(groups[0], (list, tuple)):
            groups = tuple(groups[0])
        super().__init__(*map(_group, groups))
        keyword = type(self).__name__.lower()
        if len(groups) < 2 or not all(self._args):
            raise InvalidInput(f"{keyword} needs at least two groups, none of them empty")
        seen: set[Node] = set()
        for node in self._mentioned():
            if node in seen:
                raise InvalidInput(f"{quote(node)} stands in two groups of the same {keyword}")
            seen.add(node)

    @property
    def groups(self) -> tuple[frozenset[Any], ...]:
        """The groups, earliest first."""
        return self._args

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        return type(self)(*([rename(node) for node in group] for group in self._args))

    def _mentioned(self) -> Iterable[Node]:
        return (node for group in self._args for node in group)

    def _text(self) -> str:
        return f"{type(self).__name__.lower()}: {' < '.join(map(_names, self._args))}"


class Tiers(_Ranking):
    """``tiers: A, B < C``: no edge from a later tier to an earlier one, as in Tetrad.

    >>> print(Tiers(["A", "B"], "C"))
    tiers: A, B < C
    """

    __slots__ = ()


class Order(_Ranking):
    """``order: A, B < C``: no directed path from a later group to an earlier one."""

    __slots__ = ()


class _Extreme(Statement):
    __slots__ = ()

    def __init__(self, *nodes: Any) -> None:
        lone_collection = len(nodes) == 1 and not isinstance(nodes[0], tuple)
        super().__init__(_group(nodes[0] if lone_collection else nodes))
        if not self._args[0]:
            raise InvalidInput(f"{type(self).__name__.lower()} needs at least one node")

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        return type(self)([rename(node) for node in self._args[0]])

    def _mentioned(self) -> Iterable[Node]:
        return tuple(self._args[0])

    def _text(self) -> str:
        return f"{type(self).__name__.lower()}: {_names(self._args[0])}"


class Root(_Extreme):
    """``root: A, B``: these nodes have no parents."""

    __slots__ = ()


class Leaf(_Extreme):
    """``leaf: Y``: these nodes have no children."""

    __slots__ = ()


class Unconfounded(_Extreme):
    """``unconfounded: X``, in a PAG: these nodes share no hidden cause with any other.

    So they have no ``<->``, and their directed edges count as visible in adjustment.
    """

    __slots__ = ()


class _Connective(Statement):
    __slots__ = ("_depth",)
    _depth: int
    _binding: ClassVar[int]

    def __init__(self, *parts: Statement) -> None:
        for part in parts:
            if not isinstance(part, Statement):
                raise InvalidInput(f"only statements can be combined, not {part!r}")
            if part.weight != 1:
                raise InvalidInput(f"weigh the whole formula, not its part {part}")
        super().__init__(*parts)
        self._depth = 1 + max(map(self._depth_below, parts))
        if self._depth > MAX_NESTING:
            raise LimitExceeded(f"a formula may nest at most {MAX_NESTING} levels deep")

    @property
    def parts(self) -> tuple[Statement, ...]:
        """The statements that it combines."""
        return self._args

    def _depth_below(self, part: Statement) -> int:
        return getattr(part, "_depth", 0)

    def _copy(self: C) -> C:
        copy = super()._copy()
        copy._depth = self._depth
        return copy

    def _renamed(self, rename: Callable[[Any], Node]) -> Statement:
        return type(self)(*[part._renamed(rename) for part in self.parts])

    def _mentioned(self) -> Iterable[Node]:
        return [node for part in self.parts for node in part._mentioned()]

    def _part_text(self, part: Statement) -> str:
        bare = isinstance(part, (_Pair, Clause, Not)) or (
            isinstance(part, _Connective) and part._binding > self._binding
        )
        return part._text() if bare else f"({part._text()})"


C = TypeVar("C", bound=_Connective)


class Not(_Connective):
    """``not S``, or ``~s``."""

    __slots__ = ()
    _binding = 4

    def __init__(self, statement: Statement) -> None:
        super().__init__(statement)

    def _text(self) -> str:
        return "not " + self._part_text(self.parts[0])


class _Junction(_Connective):
    """Parts of its own kind are merged only when asked for, so ``a | b | ...`` is linear."""

    __slots__ = ("_unmerged",)
    _unmerged: tuple[Statement, ...]

    def __init__(self, *parts: Statement) -> None:
        if len(parts) < 2:
            raise InvalidInput(f"{type(self).__name__} needs at least two statements")
        super().__init__(*parts)
        if any(type(part) is type(self) for part in parts):
            self._unmerged = parts
            del self._args

    def _depth_below(self, part: Statement) -> int:
        return super()._depth_below(part) - (type(part) is type(self))

    def _merged(self) -> tuple[Statement, ...]:
        flat: list[Statement] = []
        waiting: list[Statement] = [self]
        while waiting:
            part = waiting.pop()
            if type(part) is type(self):
                waiting += reversed(getattr(part, "_unmerged", ()) or part._args)
            else:
                flat.append(part)
        return tuple(flat)

    if not TYPE_CHECKING:  # To a type checker, this would make every attribute exist.

        def __getattr__(self, name: str) -> Any:
            if name != "_args":
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            self._args, self._unmerged = self._merged(), ()
            return self._args

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        return None, {n: getattr(self, n) for n in ("_args", "_weight", "_origin", "_depth")}

    def _text(self) -> str:
        return f" {type(self).__name__.lower()} ".join([self._part_text(p) for p in self.parts])


class And(_Junction):
    """``S and T``, or ``s & t``."""

    __slots__ = ()
    _binding = 3


class Or(_Junction):
    """``S or T``, or ``s | t``."""

    __slots__ = ()
    _binding = 2


class Implies(_Connective):
    """``S => T``, or ``s.implies(t)``. Its ``parts`` are the premise and the conclusion."""

    __slots__ = ()
    _binding = 1

    def __init__(self, premise: Statement, conclusion: Statement) -> None:
        super().__init__(premise, conclusion)

    def _text(self) -> str:
        return " => ".join([self._part_text(part) for part in self.parts])


arguments_of: Callable[[Statement], tuple[Any, ...]] = attrgetter("_args")
"""A statement's arguments, such as (tail, head), read with no call into Python."""


def renamed(statement: Statement, rename: Callable[[Any], Node]) -> Statement:
    """Return the bare proposition over other nodes, with no weight or origin."""
    return statement._renamed(rename)


def located(statement: S, origin: Origin | None) -> S:
    """Return the same statement, as read at another place."""
    copy = statement._copy()
    copy._origin = origin
    return copy


def _group(nodes: Any) -> OrderedSet[Node]:
    """Read one node, or a collection of nodes."""
    if isinstance(nodes, (str, bytes)) or not isinstance(nodes, Iterable):
        nodes = [nodes]
    members = tuple(in_fixed_order(nodes))
    _require_hashable(members)
    return OrderedSet(members)


def _require_hashable(nodes: object) -> None:
    try:
        hash(nodes)
    except TypeError:
        raise InvalidInput(f"a node must be hashable, unlike something in {nodes!r}") from None


def _names(nodes: Iterable[Node]) -> str:
    return ", ".join(map(quote, nodes))
