"""A cached property with no lock.

Before Python 3.12, ``functools.cached_property`` holds one lock for all instances. One thread's
long query would then stall another's, on a class of its own, past its timeout.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property:
        """Works a value out on first use, and stores it on the instance under the same name."""

        def __init__(self, compute):
            self.compute = compute
            self.__doc__ = compute.__doc__
            self.__isabstractmethod__ = getattr(compute, "__isabstractmethod__", False)

        def __set_name__(self, owner, name):
            self.name = name

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.name, self.compute(instance))


__all__ = ["cached_property"]
