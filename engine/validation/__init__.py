"""How well a map finds known landslides."""
