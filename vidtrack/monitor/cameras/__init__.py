"""A process for each camera, and the watchdog that keeps it running."""
