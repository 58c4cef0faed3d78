"""`censorcore check`: the book's rule and engine, for a table from any manuscript."""
