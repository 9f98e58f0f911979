"""Fitting a model of relations to tracks."""
