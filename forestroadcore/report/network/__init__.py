"""The one report of a whole network."""
