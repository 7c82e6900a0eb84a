"""The steps of the route tool."""
