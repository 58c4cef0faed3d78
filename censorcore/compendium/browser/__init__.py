"""Re-running a page in the reader's browser."""
