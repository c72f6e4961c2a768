"""Rain records, and the pressure head that they raise in the soil."""
