"""A DEM as true heights and true slopes."""
