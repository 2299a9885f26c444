"""Self-contained HTML pages: the parts that all reports share, and the report of a run."""
