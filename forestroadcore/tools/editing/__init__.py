"""An editing session: the engineer's edits, their history, and the searches behind them."""
