"""Scores and analyses in Neo4j. All Cypher that the product sends lives here."""
