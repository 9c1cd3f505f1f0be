"""The paper's algorithms on integer nodes: the primary solver."""
