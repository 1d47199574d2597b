"""Results as plotly figures, in one theme. Each module is one topic."""
