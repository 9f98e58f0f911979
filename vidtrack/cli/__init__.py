"""The commands. Each module imports the heavy libraries inside its command, to keep --help quick."""
