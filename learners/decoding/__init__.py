"""From a network's scores to decisions: best paths, links and calibration."""
