"""The knowdag command: argument handling and printing only."""
