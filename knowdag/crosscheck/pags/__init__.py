"""The harness's family of PAGs: brute force over MAGs, cases, and judges."""
