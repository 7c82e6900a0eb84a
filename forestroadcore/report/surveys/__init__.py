"""The sheets about roads that are on the ground: old ones, and those just built."""
