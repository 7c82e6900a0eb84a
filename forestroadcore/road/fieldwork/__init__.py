"""Setting a road out from its flags, and measuring it once it is built."""
