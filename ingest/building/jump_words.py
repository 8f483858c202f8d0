"""What printed words say of the order of playing, in Italian, German, French and English."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ingest.building.directions import CODA, FERMATA, SEGNO
from scoregraph.model.meter import Jump

_NUMBER = r"(?: (?:\d|i{1,3}|iv))?"
_DA_CAPO = re.compile(
    r"\bda ?cap+o\b|\bd c\b|^dc\b|\bdc(?= al)|\bvo[nm] (?:anfang|vorne?)(?= bis|$)"
    r"|\b(?:repeat )?from the (?:beginning|top)\b|(?<!comme )\b(?:au|du) commencement$"
    r"|^la prima parte(?= senza| con)|\b(?:repetatur|si replica|on reprend)\b"
)
_DAL_SEGNO = re.compile(
    r"\bdal+ ?(?:segno|seg)\b|\bd s\b|^ds\b|\bds(?= al)|^al segno\b|\b(?:vom|ab) zeichen\b"
    r"|^au (?:signe|renvoi)\b|\b(?:from|back to) the sign\b"
)
_NO_JUMP = re.compile(r"\b(?:washington|quasi|come|wie|comme|senza|ohne|no) (?:d [cs]|da ?capo)\b")
_ONLY_THEN = re.compile(r"\b(?:on|after|nach|beim|dopo|tacet|only)(?: the| dem| il)? d(?: [cs]|a )")
_UNTIL = re.compile(
    r"\b(?:(?:sin|sino|fin|fino) )?al(?:la)? (\w+)|\b(?:bis(?: zu[mr])?|jusqu au|to the) (\w+)"
)
_REPEATS = r"(?:le |la |les |the |all )?(?:r[ei]p|ritornell|wiederh)\w*"
_WITH_REPEATS = re.compile(rf"\b(?:con|colla|colle|mit|avec|with) {_REPEATS}")
_FILLING = re.compile(
    rf"\b(?:senza|ohne|sans|without|con|ma|e|poi|al|alla|sin|fino|bis|{_REPEATS})\b.*"
)
_SIGNS: dict[Jump, re.Pattern[str]] = {
    "fine": re.compile(r"(?:\d ?x |il )?(?:fine|fin|finis|ende)(?: del\w* \w+)?"),
    "to coda": re.compile(rf"(?:to|to the|al|alla|a la|zur|zum) (?:coda ?)+{_NUMBER}|da coda"),
    "coda": re.compile(rf"(?:coda ?)+{_NUMBER}"),
    "segno": re.compile(r"(?:segno ?)+"),
}
_TRIO = re.compile(
    r"(?:quasi )?(?:trio|alternativo|minore|maggiore|musette)\b(?! da\b).{,40}"
    r"|(?:m[ei]nuet\w*|gavott\w+|bourree|passepied|rigaudon) (?:ii|2|2do|secondo)\b.{,40}"
)
_TIMES = re.compile(r"(?:play |repeat )?(?:(\d\d?) ?(?:x|times|mal|volte|fois)|x ?(\d\d?))")


@dataclass(frozen=True)
class Instruction:
    """All that one text says."""

    sign: Jump | None = None
    name: str = ""
    """What a da capo calls the part that it returns to, such as `menuetto i`."""
    until: str = ""
    """The word after "al": `fine`, `coda`, `segno`, `fermata` or a heading."""
    with_repeats: bool = False
    is_endless: bool = False
    starts_trio: bool = False
    times: int = 0


def plain_words(text: str) -> str:
    """In lower case, without accents and punctuation, and with the names of signs."""
    for sign, name in {SEGNO: " segno ", CODA: " coda ", FERMATA: " fermata ", "×": "x"}.items():  # noqa: RUF001
        text = text.replace(sign, name)
    letters = unicodedata.normalize("NFKD", text.casefold())
    words = re.findall(r"[^\W_]+", "".join(x for x in letters if not unicodedata.combining(x)))
    return re.sub(r"\bal(fine|coda|segno)\b", r"al \1", " ".join(words))


@lru_cache(maxsize=4096)
def instruction_in(text: str) -> Instruction:
    """Words such as "dim. al fine" or "Wie zu Anfang" are no instruction, and give an empty one."""
    words = plain_words(text)
    with_repeats = _WITH_REPEATS.search(words) is not None
    capo, segno = _DA_CAPO.search(words), _DAL_SEGNO.search(words)
    if (found := segno or capo) and _is_meant(text, words, found[0]):
        rest = words[found.end() :]
        until = _UNTIL.search(rest)
        return Instruction(
            "dal segno" if segno else "da capo",
            _FILLING.sub("", words[: found.start()]).strip() or _FILLING.sub("", rest).strip(),
            until[1] or until[2] if until else "",
            with_repeats,
            is_endless="senza fine" in words,
        )
    sign = next((sign for sign, pattern in _SIGNS.items() if pattern.fullmatch(words)), None)
    times = _TIMES.fullmatch(words)
    return Instruction(
        sign,
        with_repeats=with_repeats,
        starts_trio=_TRIO.fullmatch(words) is not None,
        times=int(times[1] or times[2]) if times else 0,
    )


def _is_meant(text: str, words: str, found: str) -> bool:
    """Not where the jump is only mentioned, as in "tacet on D.S.", nor for the chords `D/C`."""
    if found in ("d c", "d s") and not re.search(r"(?i)\bd(\.\s*[cs]|\s[cs](\.|\sal))", text):
        return False
    return not _NO_JUMP.search(words) and not _ONLY_THEN.search(words)
