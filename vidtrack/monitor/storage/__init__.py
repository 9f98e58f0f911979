"""The data folder: the database, the clips, and the limits on both."""
