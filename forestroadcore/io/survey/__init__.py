"""Field notes, and surveyed points."""
