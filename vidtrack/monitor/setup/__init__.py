"""Setting up from the page: the configuration file, and what the page may see and change in it."""
