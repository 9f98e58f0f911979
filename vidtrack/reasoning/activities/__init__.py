"""What each object is doing by itself: standing, walking, running or falling."""
