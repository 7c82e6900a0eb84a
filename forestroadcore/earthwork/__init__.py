"""Cross sections, volumes, and the allocation of cut to fill."""
