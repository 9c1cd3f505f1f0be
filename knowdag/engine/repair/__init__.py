"""Mending knowledge that cannot hold, and graphs that stand for no DAG."""
