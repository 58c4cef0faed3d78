"""Formulas typed as text: parsed, rewritten to keep their tails, and differentiated. None is run as Python."""
