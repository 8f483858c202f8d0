"""Links between notes, for lines and voices: candidates, their scores, and the choice."""
