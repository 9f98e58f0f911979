"""The relational filter: accuracy on real tracks, simulated scenes, and speed."""
