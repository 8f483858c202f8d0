"""Finding the material that two scores share, by their notes alone.

`material_of` takes a score's `lines` and the `rarity` of their notes. `index_keys` tells which
scores are worth comparing. `compare` finds the `melodies` that two scores share, and adds the
`counterpoint` around each. "Ours" and "theirs" are the two scores, and a row is one of `Lines`.
"""
