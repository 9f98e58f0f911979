"""The overlay: what is drawn on the picture."""
