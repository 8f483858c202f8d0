"""Drawings as SVG: labels, piano rolls and key plans, and files made from them."""
