"""The private Neo4j server that `scoregraph up` installs and runs."""
