"""Where people are heading and which routine they are in: hierarchical hidden Markov models."""
