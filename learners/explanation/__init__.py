"""What drove a predicted cadence or harmony, after SMUG-Explain (Karystinaios, 2024)."""
