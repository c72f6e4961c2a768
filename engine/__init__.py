"""All the science and every decision, free of QGIS and of any GIS library."""
