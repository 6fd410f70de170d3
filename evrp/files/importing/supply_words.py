"""What supplies are called in a header or in a column of items, and what they are counted in.

Words are matched as in vocabulary.py. A name must be the whole text, but for units and the words
around a quantity: "Water needed (L)" is water, and "Water points" is not.
"""

import re
from collections.abc import Sequence
from functools import lru_cache

from evrp.files.importing.units import LOADS, Unit, unit_in
from evrp.files.importing.vocabulary import fold
from evrp.model.supply import Supply

_CATALOGUE = {
    "water": """water drinking_water potable_water bottled_water clean_water agua agua_potable
        água_potável eau eau_potable wasser trinkwasser acqua woda su içme_suyu air_minum air_bersih
        maji nước вода воды питьевая_вода ماء مياه المياه مياه_الشرب آب पानी পানি น้ำดื่ม 水 飲料水
        饮用水 飲用水 물 생수 식수""",
    "food": """food dry_food food_rations alimentos alimento comida víveres nourriture vivres
        aliments lebensmittel nahrung cibo voedsel żywność gıda makanan pangan chakula lương_thực
        еда продукты продовольствие їжа غذاء الغذاء مواد_غذائية غذا भोजन খাদ্য อาหาร 食料 食糧 食品
        食物 粮食 식량 식품""",
    "blankets": """blanket thermal_blanket fleece_blanket wool_blanket manta frazada cobija
        cobertor cobertores couverture decke decken coperte dekens koce battaniye selimut blanketi
        chăn одеяло одеяла ковдри بطانيات بطانية البطانيات پتو कंबल কম্বল ผ้าห่ม 毛布 毛毯 毯子 담요
        모포""",
    "tarpaulins": """tarpaulin tarp plastic_sheet plastic_sheeting lona bâche planen teloni branda
        terpal брезент مشمع तिरपाल ブルーシート 防水シート 防水布 篷布 방수포""",
    "jerrycans": """jerrycan jerry_can jerrican jerricane water_container bidón bidones kanister
        taniche jerigen канистра канистры جراكن جركن ポリタンク 水桶 물통""",
    "hygiene": """hygiene hygiene_kit hygiene_parcel family_hygiene_kit higiene kit_de_higiene
        kit_d_hygiène hygienepakete hygieneset kit_igienici hijyen hijyen_kiti гигиенические_наборы
        гігієнічні_набори مستلزمات_النظافة حقائب_النظافة 衛生用品 衛生キット 卫生包
        卫生用品 위생키트""",
    "kitchen": """kitchen kitchen_set kitchen_kit cooking_set kit_de_cocina juego_de_cocina
        kit_de_cuisine kit_de_cozinha küchenset kochset mutfak_seti кухонные_наборы أدوات_المطبخ
        調理セット 厨具 주방세트""",
    "tents": """tent family_tent carpa tienda_de_campaña tente zelt zelte tende tenda barraca tenten
        namioty çadır mahema lều палатка палатки намети خيام خيمة الخيام چادر तंबू তাঁবু เต็นท์ テント
        帐篷 帳篷 텐트""",
}
_WORDS = {
    "need": """need needed required requirement requested request demand necesidad necesarios
        demanda besoin demande bedarf kebutuhan ihtiyaç потребность الاحتياج 必要量 必要数 需求""",
    "stock": """stock inventory available balance on_hand existencias disponible estoque bestand
        stok запас остаток المخزون 在庫 库存 재고""",
    "quantity": """quantity qty amount cantidad quantité quantidade quantità menge anzahl aantal
        ilość miktar jumlah số_lượng количество кількість الكمية 数量 수량""",
    "item": """item supply supplies commodity product article goods material artículo producto
        insumo suministro produit produto artikel articolo towar ürün malzeme barang mặt_hàng товар
        المادة الصنف 品目 品名 物資 物资 物品 품목""",
    "unit": """unit uom unidad unité unidade unità einheit eenheid jednostka birim satuan đơn_vị
        единица ед_изм الوحدة 単位 单位 단위""",
    "pieces": """pcs pc piece ea each no nos number unit kit set piezas unidades pièces unités stück
        stk adet buah шт قطعة 枚 個 个 張 张 件 개""",
    "packs": """bag sack box boxes carton case bottle pallet bale pack packet parcel roll drum
        gallon gal caja saco bolsa botella sac bouteille palette 箱 袋 本 ケース""",
    "unlimited": "unlimited no_limit ilimitado illimité unbegrenzt 無制限",
    "linking": "total of in de d en",
}
_SIZE = re.compile(r"(?<![^\W_])\d[\d.,]*\s*(x\s*\d[\d.,]*\s*)?[^\W\d]*3?")


def _stems(text: str) -> list[str]:
    """Without the s of a plural."""
    return [word.removesuffix("s") if len(word) > 3 else word for word in fold(text).split()]


_TERMS = {kind: {" ".join(_stems(w)) for w in words.split()} for kind, words in _WORDS.items()}
_AROUND = {
    word
    for kind in ("need", "stock", "quantity", "pieces", "linking")
    for term in _TERMS[kind]
    for word in term.split()
} | {stem for unit in LOADS for stem in _stems(unit)}


@lru_cache(maxsize=4096)
def says(kind: str, text: str) -> bool:
    """Whether the text has one of the words for "need", "stock", "packs" and so on."""
    words = f" {' '.join(_stems(text))} "
    return any(f" {term} " in words for term in _TERMS[kind])


def plain_name(text: str) -> str:
    """Without what stands in brackets."""
    return " ".join(re.sub(r"[(\[（][^()\[\]]*[)\]）]", " ", text[:200]).split())


@lru_cache(maxsize=4096)
def bare_name(text: str) -> str:
    """What is left to compare two names by."""
    name = _SIZE.sub(" ", plain_name(text))
    return " ".join(word for word in _stems(name) if word not in _AROUND)


_IDS = {bare_name(word): name for name, words in _CATALOGUE.items() for word in words.split()}


def catalogue_id(text: str) -> str | None:
    """A description after a comma is passed over, as in "Blanket, fleece"."""
    return _IDS.get(bare_name(text)) or _IDS.get(bare_name(text.partition(",")[0]))


def supply_named(text: str, supplies: Sequence[Supply]) -> Supply | None:
    """By its id or name, or else by another word for the same supply of the catalogue."""
    for form in (fold, bare_name, catalogue_id):
        for supply in supplies if (name := form(text)) else ():
            if name in (form(supply.id), form(supply.name)):
                return supply
    return None


def measure_in(text: str) -> Unit | None:
    """The unit of weight or volume that a text names. That of "Jerrycan 20 L" is only its size."""
    return None if says("packs", text) else unit_in(_SIZE.sub(" ", text[:200]), LOADS)


def states_size(text: str) -> bool:
    return unit_in(re.sub(r"(?<=\d)(?=[^\W\d])", " ", text), LOADS) != measure_in(text)
