"""Graphs, statements and errors. Imports nothing else of the project."""
