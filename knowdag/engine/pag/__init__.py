"""Knowledge over a PAG: the class of the MAGs that satisfy it."""
