"""The design standard, section, rates and search: validated, with units and help text."""
