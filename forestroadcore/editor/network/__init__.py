"""A network in the editor: its roads, and branches that follow their trunks."""
