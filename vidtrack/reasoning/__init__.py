"""What tracks mean: places, relations, identities, routines and zones."""
