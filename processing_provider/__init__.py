"""The Processing provider: QGIS layers in, styled layers out."""
