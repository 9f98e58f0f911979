"""A simulated plaza with ground truth, from a seed: `python -m vidtrack.demo FOLDER`."""
