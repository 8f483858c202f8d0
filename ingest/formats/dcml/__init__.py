"""DCML's tables of notes and measures."""
