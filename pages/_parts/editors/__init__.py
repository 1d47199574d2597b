"""The editors of the plant: its groups, their prices, the dispatch, and the sizes to search."""
