"""What the engineer decided, on the sheets."""
