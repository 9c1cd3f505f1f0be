"""What reads data and is therefore statistical: scores, the search of refit, and local tests."""
