"""RestrictedClass: names to integers, the choice of solver, and results."""
