"""The searches for the cheapest road."""
