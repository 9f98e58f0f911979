"""Fitting `models/tracker.toml` to labelled footage, and scoring it on cameras left out of the fit."""
