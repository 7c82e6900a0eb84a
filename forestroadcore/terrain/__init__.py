"""The ground in memory, in metres, in a local frame."""
