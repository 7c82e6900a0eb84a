"""A network of roads to many landings."""
