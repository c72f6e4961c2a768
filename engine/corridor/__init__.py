"""Sections cut from a DEM, along drawn lines or across a route, and their critical slips."""
