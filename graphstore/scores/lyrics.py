"""`(:Word)-[:SUNG_ON]->(:Note)`: the lyrics as whole words, chained by `NEXT` in each verse."""

from graphstore.database import Transaction, write_lists
from scoregraph.limits import MAX_NAME
from scoregraph.model.lyrics import verses_of
from scoregraph.model.score import Score

_WRITE = """
WITH COLLECT { MATCH (n:Note {score_id: $score}) RETURN n ORDER BY n.index } AS notes
UNWIND $verses AS verse
CALL (notes, verse) {
  UNWIND verse AS row
  CREATE (w:Word) SET w = row.word
  FOREACH (n IN [i IN row.notes | notes[i]] | CREATE (w)-[:SUNG_ON]->(n))
  RETURN collect(w) AS words
}
UNWIND range(1, size(words) - 1) AS i
WITH words[i - 1] AS earlier, words[i] AS later
CREATE (earlier)-[:NEXT]->(later)
"""


def write_words(tx: Transaction, score: Score) -> None:
    """For a score whose notes are stored. The words follow from its marks, and are never read."""
    verses = [
        [
            {
                "notes": list(word.notes),
                "word": {
                    "score_id": score.id,
                    "text": word.text,
                    "plain": word.text.casefold()[:MAX_NAME],
                    "part": score.parts[word.part].id,
                    "verse": word.verse,
                    "measure": score.measure_at(word.onset_ticks).number,
                    "onset": score.quarters(word.onset_ticks),
                    "duration": score.quarters(word.duration_ticks),
                    "onset_ticks": word.onset_ticks,
                    "duration_ticks": word.duration_ticks,
                },
            }
            for word in verse
        ]
        for verse in verses_of(score)
    ]
    if verses:
        write_lists(tx, _WRITE, score=score.id, verses=verses)
