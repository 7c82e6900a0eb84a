"""Junctions on the sheets, of one road and of a network alike."""
