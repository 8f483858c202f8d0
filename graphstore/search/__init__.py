"""Searching the corpus.

Each score has its notes and labels packed into columns on one node. A process keeps those in
memory and scans them with NumPy, which is some hundred times as fast as following relations.
Every search also gives the Cypher that finds the same places in the graph.
"""
