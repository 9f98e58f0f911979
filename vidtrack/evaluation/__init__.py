"""Scores of results against ground truth. The tracker itself imports nothing from here."""
