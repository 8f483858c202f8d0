"""Labels of whole pieces, such as the composer, or any that a researcher gives."""
