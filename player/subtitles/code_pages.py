"""The detection of legacy code pages, which are still common in subtitles and carry no mark."""

import codecs
import re
from collections.abc import Sequence

from charset_normalizer import from_bytes

# For each language: its names in file names, its code pages, and its letters beyond ASCII.
_LATIN = (
    ("en eng english fr fre fra french", "cp1252", "àâæçéèêëîïôœùûü"),
    ("es spa spanish", "cp1252", "áéíñóúü¿¡"),
    ("de ger deu german", "cp1252", "äöüßé"),
    ("pt por pob portuguese", "cp1252", "áâãàçéêíóôõúºª"),
    ("it ita italian", "cp1252", "àèéìòù"),
    ("nl dut nld dutch", "cp1252", "éèëïóöü"),
    ("sv swe swedish fi fin finnish", "cp1252", "åäöé"),
    ("da dan danish no nor nb norwegian", "cp1252", "æøåé"),
    ("tr tur turkish", "cp1254", "çğıİöşüâî"),
    ("is ice isl icelandic", "cp1252", "áðéíóúýþæö"),
    ("pl pol polish", "cp1250 iso8859_2", "ąćęłńóśźż"),
    ("hr hrv croatian bs bos sl slv slovenian sr srp serbian", "cp1250 iso8859_2", "čćđšž"),
    ("cs cze ces czech", "cp1250 iso8859_2", "áčďéěíňóřšťúůýž"),
    ("sk slo slk slovak", "cp1250 iso8859_2", "áäčďéíĺľňóôŕšťúýž"),
    ("hu hun hungarian", "cp1250", "áéíóöőúüű"),
    ("ro rum ron romanian", "cp1250", "ăâîşţ"),
    ("lt lit lithuanian", "cp1257", "ąčęėįšųūž"),
    ("lv lav latvian", "cp1257", "āčēģīķļņšūž"),
    ("et est estonian", "cp1257", "äöõüšž"),
)
_OTHERS = (
    ("ru rus russian uk ukr ukrainian bg bul bulgarian mk mac sr srp serbian", "cp1251 koi8_r"),
    ("el gre ell greek", "cp1253"),
    ("he heb hebrew", "cp1255"),
    ("ar ara arabic fa per fas persian", "cp1256"),
    ("th tha thai", "cp874"),
    ("zh chi zho chs cht chinese", "gb18030 cp950"),
    ("ja jp jpn japanese", "cp932 euc_jp"),
    ("ko kor korean", "cp949"),
)
_PUNCTUATION = "‘’‚“”„«»…–—°€£§·´\u00a0"


def repair_utf8(data: bytes) -> bytes | None:
    """UTF-8 into which a few Western letters were pasted, made whole. None for anything else."""
    # This leaves out a last letter that is cut in two.
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data)
    repaired, strays = re.subn(
        "[\udc80-\udcff]",
        lambda match: match[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        text,
    )
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return repaired.encode() if beyond_ascii > 5 * strays else None


def guess_code_page(data: bytes, name_words: set[str]) -> str:
    """The likeliest code page. `name_words` end the file's name, as "ru" in film.ru.srt."""
    latin_page, fit = _latin_code_page(data, name_words)
    named = _named(_OTHERS, name_words)
    # Accented letters mostly stand alone among plain ones; other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", data)
    scattered = sum(len(run) for run in runs if len(run) > 2) * 3 < sum(map(len, runs))
    if (scattered or fit > 0.9) and (not named or _named(_LATIN, name_words)):
        return latin_page
    pages = [page for row in named or _OTHERS for page in row[1].split()]
    speech = b"\n".join(line for line in data.splitlines() if not line.isascii())
    best = from_bytes(speech, cp_isolation=pages, threshold=0.5).best()
    return best.encoding if best else pages[0]


def _named(rows: Sequence[tuple[str, ...]], name_words: set[str]) -> list[tuple[str, ...]]:
    return [row for row in rows if name_words.intersection(row[0].split())]


def _latin_code_page(data: bytes, name_words: set[str]) -> tuple[str, float]:
    """The page that best spells the text in one language, and the share that it does spell."""
    high = bytes(byte for byte in data if byte >= 0x80) or b" "
    named = _named(_LATIN, name_words)
    scores = []
    for row in _LATIN:
        _, pages, letters = row
        alphabet = set(letters + letters.upper() + _PUNCTUATION)
        for page in pages.split():
            text = high.decode(page, errors="replace")
            fit = sum(character in alphabet for character in text) / len(text)
            scores.append((fit + (row in named) / 4, page, fit))
    return max(scores, key=lambda score: score[0])[1:]
