"""Soil properties: their declaration, their checks, and where each cell gets them."""
