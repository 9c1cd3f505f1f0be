"""Readers, writers, other libraries' objects and drawing."""
