"""Who is in which zone, who crossed which line, and what was left behind."""
