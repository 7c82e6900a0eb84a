"""Roads that are already there: finding, measuring and judging them."""
