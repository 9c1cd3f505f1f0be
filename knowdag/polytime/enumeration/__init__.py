"""Counting, ranking and listing the DAGs that clauses leave."""
