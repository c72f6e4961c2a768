"""The section viewer dock."""
