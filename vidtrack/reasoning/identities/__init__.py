"""Which person each track is: Markov logic over a floor plan."""
