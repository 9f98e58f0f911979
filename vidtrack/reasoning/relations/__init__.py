"""The relational particle filter: who is with whom, and what they are doing together."""
