"""The overlay, the window and the result files."""
