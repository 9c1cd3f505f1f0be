cimport cython


@cython.locals(shares=dict, forward=dict, reduced=dict)
cpdef dict edge_shares(root, budget)
