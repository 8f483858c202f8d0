"""What editors and librarians put around a composer's name."""

import re

DOUBT = (
    r"attr|att?rib\w*|ascribed|zugeschr\w*|doubtful|dubious|spurious|uncertain|possibly|probably"
    r"|perhaps|unsicher|zweifelhaft|pseudo"
)
_ROLE = r"composer|composed|comp\.|komponist(?:in)?|compositeur|compositore?|kompozytor|music|musik"
_CREDIT = re.compile(
    rf"(?i)^(?:(?:(?:words and )?(?:{_ROLE})|musique|musica)\s*"
    r"(?:by\b|von\b|de\b|di\b|:)|by\s|\[by\])\s*"
)
_ASIDES = re.compile(
    rf"""(?ix) \s*[(\[] \s*(?:{_ROLE}|sic!?|!|pseud\.?) \s*[)\]]
    | ,\s*(?:{_ROLE})\.?$
    | \s*[(\[] (?:[^()\[\]]*\s)? (?:aka|a\.k\.a\.|alias|known\ as|pseudonym|pub\w+\ (?:as|under))
      \s.*?[)\]] (?![^()\[\]]*[)\]])"""
)
"""They say nothing against the person's being the composer."""
_NUMBER_OF_WORK = re.compile(r"(?<=\w)[,.]? (?:[Oo]p|Opus|Hob|BWV|KV?|D|WoO)\.? ?(?:\d|[IVX]+:).*$")
_OTHER_NAME = re.compile(r"(?<=\S) \[(?:Mrs?|Miss|Mme|Madame|Lady|Frau|i\.\s?e)\b[^\[\]]*\]")
_MARKUP = re.compile(r"</?(?:i|b|u|em|font)\b[^<>]*>|\N{SOFT HYPHEN}")
_FULL_STOP = re.compile(rf"(?i)\b(?!(?:{DOUBT}|anon|trad)\.)([^\W\d]{{4,}})\.$")
_PAIRS = ("[]", "()", "<>", "{}", '""', "''", "“”", "„“", "„”", "«»", "»«", "**", "__", "⟨⟩")
_SUPPLIED = re.compile(r"(?<=[^\W\d])\[([^\[\]\d]*)\]|\[([^\[\]\d]*)\]")
_NO_NAME = re.compile(
    rf"(?i:.*\b(?:{DOUBT}|arr|after|school|circle)\b.*)|[?\s]*|(?!(?:van|von|de|da|di)\b)[a-z].*"
)


def undecorated(text: str) -> str:
    """`Chopin, Fryderyk` for `[Chopin, F[ryderyk]]`. Dates, doubts and maiden names stay."""
    name = _unwrapped(_CREDIT.sub("", _unwrapped(_MARKUP.sub("", text))))
    for decoration in (_ASIDES, _OTHER_NAME, _NUMBER_OF_WORK):
        name = decoration.sub("", name)
    name = _SUPPLIED.sub(_supplied, _unwrapped(name))
    if has_stray_bracket(name):
        name = re.sub(r"[][]", "", name)
    name = _FULL_STOP.sub(r"\1", name) if "," in name else name
    return " ".join(name.strip(" ,;:*†").split()) or text


def has_stray_bracket(name: str) -> bool:
    """Whether a square bracket lacks its partner."""
    return bool(re.search(r"[][]", re.sub(r"\[[^][]*\]", "", name)))


def _unwrapped(name: str) -> str:
    """Without the brackets or quotes that begin it, if the name is in them."""
    name = name.strip()
    for opening, closing in (tuple(pair) for pair in _PAIRS):
        end = _closing_place(name, opening, closing) if name.startswith(opening) else 0
        inside, rest = name[1:end], name[end + 1 :]
        is_whole = not re.match(r"\s*[^\W\d]", rest)
        if end and is_whole and (not rest or not _NO_NAME.fullmatch(inside)):
            return _unwrapped(inside) + ("" if rest == "." else rest)
    return name


def _closing_place(name: str, opening: str, closing: str) -> int:
    """Of the sign that closes the name's first one, or 0."""
    depth = 1
    for place, sign in enumerate(name[1:], 1):
        depth += -1 if sign == closing else sign == opening
        if not depth:
            return place
    return 0


def _supplied(found: re.Match[str]) -> str:
    """Square brackets hold letters that the source lacks, another spelling, or a remark."""
    if found[1] is not None and not re.fullmatch(rf"(?i:{DOUBT})\.?|\?+", found[1]):
        return found[1]
    words = found[2]
    if words is None or _NO_NAME.fullmatch(words):
        return found[0]
    before = re.split(r"[;&/]", found.string[: found.start()])[-1]
    is_other_spelling = words[:4] in re.findall(r"\b\w{4}", before)
    return "" if is_other_spelling else words
