"""Reading and writing users' files. Units and coordinate systems change here alone."""
