"""`boresight design`: what a formation sees, what it asks of its wheels, and what it is worth."""
