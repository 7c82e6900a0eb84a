"""Plan, profile, sight distance, widening, and the rules that they must keep."""
