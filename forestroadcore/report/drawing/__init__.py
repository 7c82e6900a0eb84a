"""What every sheet is drawn with. Nothing here knows about roads."""
