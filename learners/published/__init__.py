"""The papers' own designs, which the shipped models are compared with."""
