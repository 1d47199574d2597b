"""The tabs that are too long to stand in their page's script."""
