"""One function a tool: read, compute, write.

Each tool's module is imported to print `--help`, so it imports numpy and the like inside the body.
"""
