"""Designing many roads at once, on this machine or on a cluster."""
