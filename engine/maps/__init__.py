"""Cell-by-cell models and the tile loop that runs them."""
