"""Quantities, rates, and the price of a whole design."""
