"""A first line from end points, and the roads that the tabu search makes of it."""
