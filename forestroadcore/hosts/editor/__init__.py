"""The editor in the browser: its server, what it sends to be drawn, and its page."""
