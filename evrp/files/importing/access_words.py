"""What a cell or a header says of the vehicles that can reach a place."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache

from evrp.files.importing.vocabulary import fold

ROAD, WALKING = "road", "walking"
OWN = "id:"
"""Marks a way that is the id of a vehicle type."""

_WAYS = {
    ROAD: """road roads land overland vehicle vehicles all_vehicles any_vehicle carretera terrestre
        vehículo vehículos route routier routière véhicule véhicules estrada rodoviário straße
        strada darat jalan дорога дороге""",
    "truck": """truck trucks lorry lorries hgv camión camiones camions caminhão caminhões camião lkw
        lastwagen truk грузовик грузовиком شاحنة トラック 卡车""",
    "light_truck": """light_truck light_trucks small_truck small_trucks light_vehicle light_vehicles
        van vans pickup pick_up pickup_truck car cars camioneta furgoneta camionnette voiture
        véhicule_léger carro lieferwagen mobil""",
    "4x4": """4x4 4x4s 4_x_4 4_4 4wd 4x4_truck four_wheel_drive jeep jeeps land_cruiser off_road
        todoterreno todo_terreno tout_terrain geländewagen allrad fuoristrada внедорожник""",
    "boat": """boat boats canoe barge ship river sea jetty pier wharf boat_landing barco bote lancha
        canoa fluvial río muelle embarcadero bateau pirogue barque embarcadère boot schiff
        anlegestelle barca perahu kapal dermaga лодка лодкой катер قارب ボート 船""",
    "helicopter": """helicopter helicopters heli helo chopper air airlift helipad heliport lz hlz
        landing_zone helicóptero aéreo aérea helipuerto heliponto hélicoptère hélico aérien aérienne
        hélisurface hubschrauber helikopter hubschrauberlandeplatz elicottero udara вертолёт
        вертолётом مروحية ヘリ ヘリコプター ヘリポート 直升机""",
    WALKING: """foot footpath walk walking porter porters mule mules donkey pie pied pé fuß piedi
        jalan_kaki пешком 徒歩""",
}
_ROLES = {
    "only": """only solo sólo solamente únicamente seulement uniquement apenas somente só nur hanya
        только فقط のみ""",
    "not": "no not non without except sin pas sans sem não kein keine nicht ohne tidak нет не",
    "closed": """closed blocked cut impassable inaccessible unreachable destroyed cerrada cerrado
        bloqueada inaccesible coupée fermée impraticable inacessível gesperrt""",
    "access": """access accessible accessibility reachable reached reach passable transport
        transportation acceso accesible accesibilidad transporte accès accessibilité acesso
        acessível zugang zufahrt erreichbar erreichbarkeit accesso akses доступ الوصول アクセス""",
    "or": "or and nor o y ou et e ni oder und atau dan или и",
    "end": "but then pero mais mas aber",
    "filler": """by via on to of the a is has for with type types mode modes means method site main
        physical available allowed admitted possible delivery por en de del la el tipo medio vía par
        d le voie moyen mit per zu dem""",
}
_LONGEST_PHRASE = 8  # words, which a type's id may have
_CLAUSES = re.compile(r"[;,|\n()、]|\. | - ")


@dataclass
class Said:
    """The ways that a text names as open, and as closed."""

    yes: list[str] = field(default_factory=list)
    no: list[str] = field(default_factory=list)
    roles: set[str] = field(default_factory=set)
    other_words: bool = False

    @property
    def ways(self) -> list[str]:
        return self.yes + self.no

    @property
    def cut_off(self) -> bool:
        """Such as "no access" or "inaccessible"."""
        denied = "closed" in self.roles or self.roles >= {"not", "access"}
        return denied and not self.ways and not self.other_words


@cache
def _meanings() -> dict[str, str]:
    return {fold(word): key for key, words in (_WAYS | _ROLES).items() for word in words.split()}


def way_called(name: str) -> str | None:
    meaning = _meanings().get(fold(name.lower()))
    return meaning if meaning in _WAYS else None


def read_ways(text: str, type_ids: Collection[str] = (), is_header: bool = False) -> Said:
    """An id that is also a kind's usual word, such as "truck", stands for the kind."""
    own = {fold(name.lower()): OWN + name for name in type_ids if not way_called(name)}
    if text in type_ids and not way_called(text):
        return Said([OWN + text])
    said, known = Said(), _meanings() | own
    for clause in _CLAUSES.split(text):
        words = fold(clause if is_header else clause.lower()).split()
        _read_clause(list(_terms(words, known)), said)
    if "only" in said.roles:  # "road, 4x4 only"
        said.yes = _without_plain_road(said.yes)
    return said


def _terms(words: list[str], known: dict[str, str]) -> Iterator[str]:
    """The meaning of each word or phrase, the longest first; "" for an unknown word."""
    while words:
        sizes = (n for n in range(_LONGEST_PHRASE, 0, -1) if " ".join(words[:n]) in known)
        size = next(sizes, 1)
        yield known.get(" ".join(words[:size]), "")
        words = words[size:]


def _read_clause(terms: list[str], said: Said) -> None:
    yes: list[str] = []
    denying = False
    for at, term in enumerate(terms):
        if _is_way(term):
            (said.no if denying else yes).append(term)
        elif term == "not" and any(map(_is_way, terms[at:])):
            denying = True
        elif term in ("not", "closed"):  # "road closed", "truck: no"
            said.no += [yes.pop()] if yes else []
        elif term == "end":
            denying = False
    said.yes += yes if "or" in terms else _without_plain_road(yes)  # "4x4 road"
    said.roles |= {term for term in terms if term in _ROLES}
    said.other_words |= "" in terms


def _is_way(term: str) -> bool:
    return term in _WAYS or term.startswith(OWN)


def _without_plain_road(ways: list[str]) -> list[str]:
    narrower = {"light_truck", "4x4"} & set(ways)
    return [way for way in ways if not (narrower and way == ROAD)]
