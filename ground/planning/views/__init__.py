"""Each plan as people read it: tables for the terminal, and the same with plots as a page."""
