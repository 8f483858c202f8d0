"""ABC's macros, such as `m: ~G3 = G{A}G{F}G`, or `m: ~n2 = (3o/n/m/n` for any note `n`."""

import re

from scoregraph.errors import InputError

_SCALE = "CDEFGAB"
_NOTE = r"([A-Ga-g])([,']*)"
_TEXT = r'"[^"]*"|![^!]*!|\[[A-Za-z]:[^\]]*\]'
_LONGEST_TARGET, _LONGEST_MUSIC = 31, 200


class Macros:
    """The macros that a tune has defined so far."""

    def __init__(self) -> None:
        self._music: dict[str, str] = {}

    def define(self, text: str) -> None:
        """Take the value of an `m:` field."""
        target, _, music = (side.strip() for side in text.partition("="))
        if not 0 < len(target) <= _LONGEST_TARGET or not 0 < len(music) <= _LONGEST_MUSIC:
            raise InputError("a macro reads like `~G3 = G{A}G{F}G`.")
        self._music[target] = music

    def expand(self, line: str) -> str:
        """The line with the music of its macros written out, which is not searched again."""
        if not self._music:
            return line
        targets = sorted(self._music, key=len, reverse=True)
        patterns = [re.escape(target).replace("n", _NOTE, 1) for target in targets]

        def written_out(found: re.Match[str]) -> str:
            for target, pattern in zip(targets, patterns, strict=True):
                if own := re.fullmatch(pattern, found[0]):
                    music = self._music[target]
                    return _transposed(music, own[1], own[2]) if own.groups() else music
            return found[0]

        return re.sub("|".join([*patterns, _TEXT]), written_out, line)


def _transposed(music: str, letter: str, octave: str) -> str:
    """The letters from `h` to `z` count steps from `n`, which is the given note."""
    octaves = letter.islower() + octave.count("'") - octave.count(",")
    origin = _SCALE.index(letter.upper()) + 7 * octaves

    def note(found: re.Match[str]) -> str:
        if len(found[0]) > 1:
            return found[0]
        height, step = divmod(origin + ord(found[0]) - ord("n"), 7)
        return _SCALE[step] + ("'" * height if height > 0 else "," * -height)

    return re.sub(rf"{_TEXT}|[h-y]", note, music)
