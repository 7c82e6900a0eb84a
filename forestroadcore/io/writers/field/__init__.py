"""What is written for the crew in the field, and for its payment."""
