"""What headers are called, in the common languages and in HXL.

Words are matched without case, accents or punctuation. A phrase is written with "_". A word
marked "=" counts only when it is the whole header. Earlier words are preferred.
"""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache, lru_cache

from evrp.model.fields import described
from evrp.model.sites import Center

CENTER_TIMES = {
    name: about for name, about in described(Center).items() if about.unit in ("moment", "min")
}

_WORDS = {
    "lat": """latitude lat latitud latitudine breitengrad =breite breedtegraad szerokość enlem
        lintang vĩ_độ широта πλάτος خط_العرض دائرة_العرض عرض_جغرافیایی =العرض קו_רוחב अक्षांश
        অক্ষাংশ ละติจูด 緯度 纬度 北緯 北纬 南緯 南纬 위도 lattitude latitute latitudo latdd šířka""",
    "lon": """longitude lon lng long longitud longitudine längengrad =länge lengtegraad długość
        boylam bujur kinh_độ долгота довгота μήκος خط_الطول طول_جغرافیایی =الطول קו_אורך देशांतर
        देशान्तर দ্রাঘিমাংশ ลองจิจูด 経度 经度 經度 東経 东经 東經 西経 西经 경도 longtitude
        longitute longitudo logitude londd longdd délka""",
    "x": "=x x_km x_coord coord_x point_x x_coordinate coordenada_x xcoord pos_x utm_x gps_x "
    "easting =east =est =este rechtswert east_km x座標 x坐标 x좌표",
    "y": "=y y_km y_coord coord_y point_y y_coordinate coordenada_y ycoord pos_y utm_y gps_y "
    "northing =north =nord =norte hochwert north_km y座標 y坐标 y좌표",
    "position": """coordinates coords position gps latlon latlng latlong lonlat lnglat wkt geometry
        geom geopoint geo_point geolocation location coordenadas coordonnées koordinaten koordinat
        координаты координати الإحداثيات 座標 坐标 经纬度 經緯度 緯度経度 좌표""",
    "id": """id site_id point_id pcode code identifier ssid uid =no =nr =num =number =n =sn =s_no
        =sl_no =ref =fid =objectid código codice clave kod kode код =номер الرمز =番号 编号 編號
        =序号 =序號 =번호 연번""",
    "name": """name site_name shelter_name facility_name camp_name nombre nom nome naam nazwa název
        nama =ad adı tên jina denominación denominazione bezeichnung название наименование назва
        όνομα ονομασία الاسم اسم نام שם नाम নাম ชื่อ 名称 名稱 施設名 避難所名 場所名 名前 시설명
        명칭 이름 장소명 =site =shelter =camp =facility =settlement =title =label =place =location
        =school =albergue =refugio =abrigo =lugar =sitio =lieu =standort =避難所 =避難場所
        =evacuation_center =evacuation_centre =warehouse =depot =village =town =locality =market
        =point =center =centre =localidad =localité =ort =city""",
    "people": """people persons individuals population pop idps idp evacuees displaced refugees
        occupants occupancy residents beneficiaries headcount head_count inhabitants affected pax
        ind personas población habitantes albergados damnificados personnes individus habitants
        déplacés pdi pessoas população desabrigados abrigados persone sfollati abitanti popolazione
        personen einwohner bewohner inwoners osób osoby ludność kişi nüfus jiwa pengungsi penduduk
        số_người dân_số watu население населення человек людей осіб численность άτομα πληθυσμός
        السكان الأفراد النازحين الأشخاص جمعیت जनसंख्या জনসংখ্যা ประชากร จำนวนคน 避難者 人数 人數
        人口 人員 인원 인구 pers""",
    "capacity": """capacity evac_cap =cap =beds =places =vagas capacidad aforo capacité capacidade
        capienza capacità kapazität capaciteit pojemność kapacita kapasite kapasitas daya_tampung
        sức_chứa вместимость місткість χωρητικότητα السعة الاستيعابية ظرفیت क्षमता ধারণক্ষমতা
        ความจุ 収容 定員 容纳 容納 收容 容量 수용""",
    "households": """households household families family hh hhs hogares familias ménages familles
        famiglie haushalte familien hane kk số_hộ семей الأسر العائلات परिवार ครัวเรือน 世帯 户数
        戶數 가구""",
    "estimate": """=estimate demand need needs needed quantity qty requirement required =amount
        =tonnes =tons =kg =litres =liters =load =weight =mean demanda necesidad cantidad demande
        besoin besoins quantité quantidade domanda fabbisogno bedarf menge vraag zapotrzebowanie
        talep ihtiyaç kebutuhan nhu_cầu спрос потребность потреба الطلب الاحتياج الكمية मांग 需要
        需求 必要量 수요""",
    "sd": "sd std stdev std_dev standard_deviation sigma écart_type desviación 标准差 標準偏差",
    "low": "=low =min =minimum =lower lower_bound min_demand demand_min demand_low low_estimate "
    "low_demand minimum_demand =mínimo 下限",
    "high": "=high =max =maximum =upper upper_bound max_demand demand_max demand_high "
    "high_estimate high_demand maximum_demand =máximo 上限",
    "distribution": "=distribution",
    "earliest": "earliest =ready ready_time window_start tw_start not_before 最早",
    "latest": """latest deadline =due due_time due_date due_by deliver_by window_end tw_end plazo
        hora_límite échéance délai heure_limite prazo scadenza frist срок 期限 截止 最晚 마감""",
    "window": "time_window delivery_window =window ventana_horaria créneau zeitfenster 时间窗",
    "service": "=service service_time service_minutes unloading unload_time 服务时间",
    "priority": "priority prioridad priorité prioridade priorität приоритет 優先度 优先级",
    "surplus_factor": "surplus_factor",
    "center": "=center =centre =depot =warehouse assigned_center served_by",
    "stock": "stock inventory =supply existencias estoque bestand запас المخزون 在庫 库存 재고",
    "vehicles": "vehicles trucks =fleet vehículos camiones véhicules camions veículos fahrzeuge "
    "lkw 車両 台数 车辆",
    "closes": "=closes closing_time =closing latest_return",
    "reload": "reload",
    "opening_cost": "opening_cost setup_cost set_up_cost cost_to_open costo_de_apertura "
    "coût_d_ouverture custo_de_abertura",
}
# A time of a center that has no words above is known by its declared name and label.
_WORDS |= {
    name: f"={name} ={about.label.replace(' ', '_')}"
    for name, about in CENTER_TIMES.items()
    if name not in _WORDS
}
_SIDE_WORDS = {
    "details": """=details address dirección adresse endereço indirizzo anschrift adres alamat
        địa_chỉ адрес адреса العنوان 所在地_連結表記 =住所 =所在地 =地址 주소 =directions""",
    "active": "=active =is_active =in_use =occupied anyone_present =activo =actif =ativo =aktiv",
    "village": """village locality localidad localité localidade aldea aldeia pueblo poblado
        settlement barangay desa köy dorf село القرية""",
    "town": "town city ville ciudad cidade città stadt =ort kota şehir город місто المدينة",
    "municipality": """municipality commune municipio comune gemeinde adm3 admin3 市区町村""",
    "area": """country countryiso3 iso3 pays país ülke negara страна الدولة province provincia
        provinsi state estado region department departamento département governorate prefecture
        oblast county district distrito adm0 adm1 adm2 admin0 admin1 admin2 المحافظة""",
}
_NOT_AN_ADDRESS = "email mail web ip url"
_YES = """yes y true 1 on active open occupied sí oui ja sim da evet ya да так نعم 是 はい 예"""
_NO = """no n false 0 off inactive closed empty non nein não nee nie hayır tidak нет ні لا 否 いいえ
    아니오"""
# A header with one of these words is about something else, or about a part of the whole.
_SEXES = """male female males females men women boys girls hombres mujeres niños niñas hommes femmes
    garçons filles homens mulheres männer frauen erkek kadın мужчины женщины ذكور إناث 男 女"""
_GROUPS = f"{_SEXES} children child elderly adults m f enfants"
_OTHER_MEASURES = """percent pct ratio rate density per area m2 sqm date year id code type status
    name phone tel contact staff toilets latrines pet pets parking available remaining free size
    address 面積 面积 密度 率 電話 电话 地址 住所 당"""
_NOT_A_COUNT = f"{_GROUPS} disabled pregnant under over age aged {_OTHER_MEASURES}"
# Numbers that lists often hold beside a head count, and that are not worth asking about.
_OTHER_NUMBERS = """elevation elev altitude alt altitud height accuracy precision distance zip
    zipcode postal postcode fax telephone teléfono mobile ward zone district round floor rooms
    score rank index personnel personal volunteers length shape fips cost price 標高 海拔 番号
    コード 번호 면적"""
_PLANNED = "planned max maximum potential prevista previsto prévue máxima maximale 想定 最大"
_REMARKS = """note notes comment comments remark remarks description observations observaciones
    comentarios commentaires bemerkung 備考 备注 비고"""
_UNLESS = {
    "lat": "min minutes sec seconds",
    "lon": "min minutes sec seconds term",
    "name": """contact manager focal person owner admin adm admin1 admin2 admin3 adm1 adm2 adm3
        district province state region county country governorate org organization organisation
        agency partner file street type id code カナ かな フリガナ 都道府県 市区町村 管理""",
    "id": "zip postal post phone country admin adm district province state type 市区町村 郵便",
    "people": _NOT_A_COUNT,
    "capacity": _NOT_A_COUNT,
    "households": _NOT_A_COUNT,
    "estimate": re.sub(r"\b(per|m)\b", "", _NOT_A_COUNT) + " special",  # "m" would bar m3
    "latest": "update updated report assessment population count",
}
# A header that fits a field on the right is not taken for the field on the left.
_YIELDS_TO = {
    "people": ("capacity", "households"),
    "capacity": ("households",),
    "estimate": ("people", "households", "sd", "low", "high"),
    "lat": ("lon",),
    "lon": ("lat",),
    "latest": ("people", "closes"),
}
_TAGS = {
    "lat": r"#geo.*\+lat\b.*",
    "lon": r"#geo.*\+lon\b.*",
    "position": r"#geo(.*\+coord.*)?",
    "name": r"#(loc|site|facility)(?!.*\+(code|type|id)\b).*",
    "id": r"#(loc|site|facility).*\+(code|id)\b.*|#meta\+id",
    "households": r"#(affected|inneed|population|targeted).*\+(hh|households?|families)\b.*",
    "people": r"#(affected|inneed|population|targeted)"
    r"(\+(idps?|ind|individuals|total|displaced|refugees|num|all))*",
    "capacity": r"#capacity.*",
}
_TOTALS = """total totals grand_total subtotal sub_total sum totale totaal totaux total_general
    gesamt summe insgesamt suma razem toplam jumlah tổng tổng_cộng итого всего разом всього усього
    σύνολο المجموع الإجمالي कुल जम्मा รวม 合計 合计 総計 总计 總計 小計 小计 計 합계 총계"""
_CENTERS = """centers centres depot depots warehouse warehouses hubs distribution_center
    distribution_centers almacenes entrepôts lager склады 倉庫 仓库"""
_MISSING = """na n_a n_d nd nan null none nil unknown tbd tbc no_data s_d value div_0 ref inf
    infinity 不明 なし 无 未定"""
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff]")
_AGE_GROUP = re.compile(r"(?<![\d_-])\d\d?( ?(-|–|to|_) ?\d\d?(?![\d_-])|\+)")
WHOLE, PART = 3.0, 2.0


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: "Site_Name (EN)" is "site name en"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text[:200]))
    text = re.sub("[\u0300-\u036f\u064b-\u0655]", "", text.casefold().replace("%", " percent "))
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in text)
    return " ".join("".join(kept).split())


@cache
def _terms(words: str) -> dict[str, bool]:
    """Each folded term, and whether it must be the whole header."""
    return {fold(word): word.startswith("=") for word in words.split()}


@cache
def _ranked_terms(words: str) -> list[tuple[str, str, bool]]:
    return [(term, term.replace(" ", ""), whole) for term, whole in _terms(words).items()]


def _has(header: str, term: str) -> bool:
    if term not in header:
        return False
    return bool(_UNSPACED.search(term)) or bool(re.search(rf"(^| ){term}\d?( |$)", header))


def _has_any(header: str, words: str) -> bool:
    return any(_has(header, term) for term in _terms(words))


@lru_cache(maxsize=4096)
def meanings(header: str) -> dict[str, float]:
    """The fields that a header may stand for, each with a score of about WHOLE or PART."""
    if is_tag(header):
        tag = header.lower().replace(" ", "")
        return {field: WHOLE + 1 for field, pattern in _TAGS.items() if re.fullmatch(pattern, tag)}
    full = fold(header)
    bare = fold(re.sub(r"[(\[（][^()\[\]]*[)\]）]", " ", header[:200]))
    bare = re.sub(r"(?<=.) (km|kg|t|min|minutes|h|hours|deg|dd)$", "", bare)
    found = {}
    for field, words in _WORDS.items():
        if score := _score(full, bare, words):
            found[field] = score
    if _AGE_GROUP.search(header):
        found.pop("people", None)
    if "people" in found and _has_any(full, _PLANNED):
        found.setdefault("capacity", PART)
    if "lat" in found and "lon" in found:
        found["position"] = WHOLE
    return {
        field: score
        for field, score in found.items()
        if not any(rival in found for rival in _YIELDS_TO.get(field, ()))
        and not is_barred(field, header)
    }


def _score(full: str, bare: str, words: str) -> float:
    best, joined = 0.0, bare.replace(" ", "")
    for rank, (term, unspaced, whole_only) in enumerate(_ranked_terms(words)):
        if term == full or unspaced == joined:
            best = max(best, WHOLE - rank / 1000 - whole_only / 2 - (bare != full) / 10)
        elif term in full and not whole_only and _has(full, term):
            best = max(best, PART - rank / 1000 + _has(full, "total") / 4)
    return best


def is_barred(field: str, header: str) -> bool:
    """Whether a word of the header shows that it is about something else."""
    return _has_any(fold(header), _UNLESS.get(field, ""))


def mentions(field: str, header: str) -> bool:
    """Even by a word that otherwise counts only as the whole header."""
    return _has_any(fold(header), _WORDS[field])


def resembled_count(header: str) -> str:
    """The count that a header nearly names: in the singular, cut short, misspelt or a cognate."""
    if counts_something_else(header) or _AGE_GROUP.search(header):
        return ""
    words = re.findall(r"[^\W\d]{6,}", fold(header))
    for field in ("households", "capacity", "people"):
        terms = list(_terms(_WORDS[field]))
        for word in words:
            if any(t.startswith(word) for t in terms) or get_close_matches(word, terms, 1, 0.84):
                planned = field == "people" and _has_any(fold(header), _PLANNED)
                return "capacity" if planned else field
    return ""


def counts_something_else(header: str) -> bool:
    return _has_any(fold(header), f"{_NOT_A_COUNT} {_OTHER_NUMBERS}")


def names_group(header: str) -> bool:
    """Such as "Women" or "Age 5-17"."""
    return _has_any(fold(header), _GROUPS) or bool(_AGE_GROUP.search(header))


def names_sex(header: str) -> bool:
    """A count of men or of women, at any age; not their toilets, nor the households they head."""
    words = fold(header)
    other = (
        f"{_OTHER_MEASURES} {_WORDS['households']} headed pregnant lactating disabled 便所 トイレ"
    )
    return _has_any(words, _SEXES) and not _has_any(words, other)


def is_bare_number(header: str) -> bool:
    """A header that may stand over row numbers or over a count."""
    return fold(header) in _terms("no nr num number n")


def is_remarks(header: str) -> bool:
    return _has_any(fold(header), _REMARKS)


def side_score(field: str, header: str) -> float:
    """As in `meanings`, for a field that says nothing about which row is the header."""
    words = fold(header)
    if _has_any(words, _NOT_AN_ADDRESS):
        return 0.0
    return _score(words, words, _SIDE_WORDS[field])


def yes_or_no(cell: str | float) -> bool | None:
    word = f"{cell:g}" if isinstance(cell, float) else fold(cell)
    return True if word in _terms(_YES) else False if word in _terms(_NO) else None


def is_tag(text: str) -> bool:
    return bool(re.fullmatch(r"#[a-z][a-z0-9_]+( ?\+[a-z]\w*)*", text[:200]))


def is_known_word(text: str) -> bool:
    return any(score > WHOLE - 0.3 for score in meanings(text).values())


def is_total(text: str) -> bool:
    return len(text) < 30 and fold(text) in _terms(_TOTALS)


def mentions_total(text: str) -> bool:
    return any(_has(fold(text), term) for term in _terms(_TOTALS) if len(term) > 1)


def names_centers(text: str) -> bool:
    return len(text) < 30 and fold(text) in _terms(_CENTERS)


def is_missing(cell: str | float) -> bool:
    """Empty, or one of the ways to write that a value is not known."""
    if isinstance(cell, float) or len(cell) > 12 or cell[:1].isdigit():
        return False
    return not cell or not (word := fold(cell.lower())) or word in _terms(_MISSING)
