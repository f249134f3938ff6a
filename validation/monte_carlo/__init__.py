"""Monte Carlo references for silicon, and the programs that make them."""
