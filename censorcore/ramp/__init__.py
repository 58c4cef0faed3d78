"""Accelerated tests under ramps of stress: the model, the plan and the sample. No other folder knows of them."""
