"""Field surveys: traverses, and the ground that they give."""
