"""Planning questions answered for any Study: sweeps, storage sizing, Markov analyses, validation."""
