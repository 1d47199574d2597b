"""Study in, Result out: the dispatch rule, and one module for each method."""
