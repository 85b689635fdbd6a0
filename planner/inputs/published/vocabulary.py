"""What the rows and columns around the flows are, by the codes and words of the statistics offices."""

import re
import unicodedata
from collections.abc import Iterable
from enum import StrEnum


class Role(StrEnum):
    OUTPUT = "output"
    CONSUMPTION = "consumption"
    INVESTMENT = "investment"
    INVENTORIES = "inventories"
    EXPORTS = "exports"
    IMPORTS = "imports"
    LABOUR = "labour"
    EMPLOYMENT = "employment"
    VALUE_ADDED = "value-added"
    OTHER_INCOME = "other-income"
    TAXES = "taxes"
    MARGINS = "margins"
    TOTAL = "total"
    IGNORE = "ignore"


FINAL_USES = (Role.CONSUMPTION, Role.INVESTMENT, Role.INVENTORIES, Role.EXPORTS, Role.IMPORTS)

_FOOTNOTE = re.compile(r"[¹²³⁰-⁹]+|\[[^]]{0,10}\]|(?<=\S) ?\((\d\d?|[a-z])\)$|(?<=[a-z ])\d\)$")
_CLASSIFICATION = re.compile(r"^(cpa |ttl |dom |products of )?(d(?=\d\d))?0*(?=.)")

_OUTPUT = (
    r"((total|gross|domestic|industry|commodity|product|sector) )*(outputs?|production)"
    r"( (at|bp|in|value|total|basic|by|of (products|industries)|x|million|mn)\b.*)?"
    r"|produktionswert.*|(brutto |osszes )?(kibocsatas|termeles).*|produccion( a precios.*)?"
)
_TOTAL = r"(sub ?|grand )?totals?\b.*|sum( of .*)?|.*\b(total|osszesen|insgesamt|zusammen)|summe.*|gesamte .*"
_IMPORTS = r"(less |minus |total |use of |intermediate )*import(s|ed|e|ations|aciones)?\b(?! (dut|tax)).*"
_PRODUCT_TAXES = (
    r".*\b(taxes|subsidies)\b.* on (\w+ ){0,4}products\b.*"
    r"|net tax(es)?( products)?|import dut.*|gutersteuern.*|termekadok.*"
)

# The first pattern that fits the whole label decides. Those for rows must never fit a sector's name.
_ROW_WORDS = (
    (Role.OUTPUT, _OUTPUT),
    (Role.IMPORTS, _IMPORTS),
    (Role.TAXES, _PRODUCT_TAXES),
    (
        Role.VALUE_ADDED,
        r"(total |gross )*value added\b(?! net).*|gva\b.*|primary inputs|payments( sector)?"
        r"|bruttowertschopfung.*"
        r"|valeur ajoutee.*|valor anadido.*|(brutto )?hozzaadott ertek.*",
    ),
    (
        Role.EMPLOYMENT,
        r"(total )?(employment\b(?!.*(servic|activit|agenc|placement)).*|(number of )?(persons )?"
        r"(employed|employees|jobs|workers|engaged)\b.*|hours worked.*)|self employed.*|erwerbstatige.*"
        r"|foglalkoztatottak.*|letszam.*",
    ),
    (
        Role.LABOUR,
        r"(total |employees? |labou?r )*compensation\b.*|(gross |total )?(wages?|salaries)\b(?! goods).*"
        r"|households?"
        r"|(\w+ )?labou?r( (costs?|inputs?|income|services|in|hours|man|person|thousands?|million)\b.*)?"
        r"|arbeitnehmerentgelt.*|remunera(tion|cion) des? .*|munkavallaloi jovedelem.*|berek.*",
    ),
    (
        Role.OTHER_INCOME,
        r"(\w+ )?(operating surplus|mixed income|profits?|depreciation|taxes|subsidies)\b.*|capital( income)?"
        r"|consumption of fixed capital.*|other (value added|income|payments|primary inputs).*",
    ),
    (Role.TOTAL, _TOTAL + r"|intermediate (consumption|inputs?|use)\b.*|supply at .*|vorleistungen.*"),
)
_COLUMN_WORDS = (
    (Role.OUTPUT, _OUTPUT),
    (Role.TOTAL, r"(total )?intermediate\b.*|total (uses?|supply|demand|sales|product supply)\b.*"),
    (Role.IMPORTS, _IMPORTS + r"|cif fob.*"),
    (Role.MARGINS, r".*\bmargins?\b.*|transport\w* costs"),
    (Role.TAXES, _PRODUCT_TAXES + "|taxes.*|tax on products|subsidies.*"),
    (Role.EXPORTS, r".*\b(export\w*|ausfuhr\w*|kivitel|non residents|rest of (the )?world)\b.*"),
    (
        Role.INVENTORIES,
        r".*\b(inventor\w*|stocks?|valuables|discrepancy|vorrat\w*|keszlet\w*|existencias)\b.*",
    ),
    (
        Role.INVESTMENT,
        r".*(capital formation|invest(ment|ition|issement)|felhalmozas|beruhazas|formacion bruta).*",
    ),
    (
        Role.CONSUMPTION,
        r".*(consum|household|government|npish|non profit|final (demand|use)|purchases abroad|konsum"
        r"|consommation|fogyasztas|vegso felhasznalas|endnachfrage).*",
    ),
    (Role.TOTAL, _TOTAL),
)

# Eurostat and the ONS (ESA 2010 and 1995), the OECD, and the BEA, in that order within each pattern.
_ROW_CODES = (
    (Role.OUTPUT, r"p ?1|prod|t008|t018"),
    (Role.IMPORTS, r"p ?7[12]?( \w+)?|imp( .*)?|dp6a"),
    (Role.TAXES, r"d21 ?(x|m)? ?d?31|txs .*"),
    (Role.VALUE_ADDED, r"b ?1 ?g|valu|va|t006|vabas"),
    (Role.EMPLOYMENT, r"emp( \w+)?|empn"),
    (Role.LABOUR, r"d ?1|d11|coe|labr|v001(00)?"),
    (Role.OTHER_INCOME, r"d29 ?(x|m)? ?d?39|p51c|k1|b[23]\w*|gos( mi)?|gops|otxs|v00[23](00)?|t00o(top|sub)"),
    (Role.TOTAL, r"p2( adj|pp)?|ts \w+|supbp|(cpa )?total|tot ca|ttl int fnl|t0\d\d|vapro"),
)
_COLUMN_CODES = (
    (Role.OUTPUT, r"p ?1|t007"),
    (Role.CONSUMPTION, r"p ?3( ?s ?1\d*)?|hfce|npish|ggfc|dpabr|cons abr|f010(00)?|f\d\dc(00)?"),
    (Role.INVESTMENT, r"p ?5(1g?)?|gfcf|gcf|f\d\d[enrs](00)?|f020"),
    (Role.INVENTORIES, r"p ?5[23m]( p53)?|invnt|f030(00)?"),
    (Role.EXPORTS, r"p ?6([12]\w*| \w+)?|expo?|cons nonres|f040(00)?"),
    (Role.IMPORTS, r"p ?7([12]\w*| \w+)?|impo?|f050(00)?|mcif|madj"),
    (Role.MARGINS, r"otti?m|p118|trade|trans"),
    (Role.TAXES, r"d21 ?(x|m)? ?d?31|mdty|top|sub"),
    (Role.TOTAL, r"tu|tfu|tfinu|ts \w+|(cpa )?total|t0\d\d"),
)
# Where a role has several rows, one of these holds the whole of it.
_WHOLE = r"d ?1|emp|p ?7|imp|b ?1 ?g|imports|compensation of employees.*|total .*"


def plain(label: str) -> str:
    """Lower-case words without accents, punctuation or footnote marks."""
    letters = unicodedata.normalize("NFKD", _FOOTNOTE.sub("", label.casefold()))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def sector_key(label: str) -> str:
    """What a sector's row and column have in common: `CPA_A01` and `A01`, or `TTL_10T12` and `D10T12`."""
    return _CLASSIFICATION.sub("", plain(label)).replace(" and ", " ")


def row_role(labels: Iterable[str], by_code: bool = True) -> Role | None:
    words = list(map(plain, labels))
    return (_role(words, _ROW_CODES) if by_code else None) or _role(words, _ROW_WORDS)


def column_role(labels: Iterable[str]) -> Role | None:
    """The role by `labels`, of which the earlier are the more specific."""
    words = list(map(plain, labels))
    return _role(words, _COLUMN_CODES) or _role(words, _COLUMN_WORDS)


def is_total_code(labels: Iterable[str]) -> bool:
    """Whether a label is a code that no classification of products or industries uses."""
    return any(re.fullmatch(r"(cpa )?total|t0\d\d|p7|imp|tot ca", plain(label)) for label in labels)


def names_a_whole(labels: Iterable[str]) -> bool:
    return any(re.fullmatch(_WHOLE, plain(label)) for label in labels)


def names_a_part(labels: Iterable[str]) -> bool:
    return any(re.search(r"^(\w+ )?(of which|darunter|ebbol|dont)\b", plain(label)) for label in labels)


def _role(words: list[str], patterns: tuple[tuple[Role, str], ...]) -> Role | None:
    return next((role for label in words for role, pattern in patterns if re.fullmatch(pattern, label)), None)
