"""Running the Cypher that users send: read-only, and within limits."""
