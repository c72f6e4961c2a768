"""QGIS styles, written as QML so that any front end can hand them on."""
