"""The design report: a drawing set as one PDF."""
