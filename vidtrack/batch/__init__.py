"""Many recordings in one run, on several processes or machines."""
