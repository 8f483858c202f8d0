"""Motifs: a network says which notes are motivic, and a search finds what repeats among them."""
