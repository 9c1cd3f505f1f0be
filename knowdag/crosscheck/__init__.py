"""Independent answers and differential testing."""
