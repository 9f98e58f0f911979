"""Markov logic: weighted first-order rules, their grounding, and exact inference."""
