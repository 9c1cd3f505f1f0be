"""The SAT and ASP oracles. They rest on definitions and share no code with polytime."""
