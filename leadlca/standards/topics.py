"""Kinds of flow that the standards name, and the words by which a study's rows are recognised as such."""

import re
from collections.abc import Set
from dataclasses import dataclass
from functools import lru_cache

from leadlca.names import fold
from leadlca.study.rows import Flow
from leadlca.study.substances import METALS
from leadlca.text import NO_TEXT, Text, in_context


@lru_cache(maxsize=1 << 16)
def _matches(words: str, fragments: str, name: str) -> bool:
    whole = words and rf"(?<![a-z])(?:{words})s?(?![a-z])"
    return any(re.search(pattern, fold(name)) for pattern in (whole, fragments) if pattern)


@dataclass(frozen=True)
class Topic:
    """A kind of flow, recognised by its name. Both patterns are alternatives joined by |, in any language."""

    label: Text
    words: str = ""  # match as whole words, with or without a plural s
    fragments: str = ""  # match anywhere, for languages that put no space between words
    roles: Set[str] = frozenset()  # with no patterns, every row of these roles is of the topic

    def named_in(self, name: str) -> bool:
        return _matches(self.words, self.fragments, name)

    def covers(self, role: str, name: str) -> bool:
        return (not self.roles or role in self.roles) and (not (self.words or self.fragments) or self.named_in(name))


_BOUGHT = frozenset({"material", "service"})

# What a boundary includes.
AUXILIARIES = Topic(Text("auxiliaries"), roles={"material", "carbonate"})
WATER = Topic(
    Text("water"),
    r"(?:fresh|ground|sea|rain|feed)?water(?=$| ?[,(#\d]| - |-\d|"
    r" (?:intake|supply|make|from|for|used?|consumption|withdrawal))",
    r"(?:(?<![氨氧盐灰铅])|(?<=[除脱]盐))水(?=$|[ ,(#\d-]|量|消耗)|用水|取水",
)
WASTES = Topic(Text("wastes"), roles={"waste"})
WASTEWATER = Topic(Text("wastewater"), "waste ?water|effluent|sewage", "废水|污水|排水|污酸")
INDUSTRIAL_GASES = Topic(Text("oxygen, nitrogen and argon"), "oxygen|nitrogen|argon", "氧气|液氧|氮气|氩")
OXYGEN = Topic(NO_TEXT, "oxygen|lox", "氧气|液氧")
SITE_VEHICLES = Topic(Text("site vehicles"), "diesel|forklift|vehicle|internal transport", "柴油|叉车|厂内运输")
MAINTENANCE = Topic(
    Text("maintenance consumables"), "refractor(?:y|ie)|lubricant|grease|maintenance", "耐火|润滑|检修|维护"
)
TRANSPORT = Topic(Text("transport"), "transport|haulage|freight|delivery", "运输")
ON_ANY_SITE = (AUXILIARIES, WATER, WASTEWATER, WASTES)

# What a boundary leaves out.
CAPITAL_GOODS = Topic(
    Text("capital goods"),
    # As the last word, so that machinery oil and a building's fans are not taken for them.
    "capital (?:good|equipment)|infrastructure|plant construction|(?:building|machinery|installation)(?=s?$)",
    "厂房(?:$|建)|固定资产|基础设施|设备制造|设备安装|资产性",
    _BOUGHT,
)
PACKAGING = Topic(Text("packaging"), "packaging|strap|strapping|pallet|wrap", "包装|打包|捆带|托盘", _BOUGHT)
STAFF = Topic(
    Text("staff travel and lodging"),
    "commuting|business travel|staff travel|lodging|hospitality|dormitor(?:y|ie)",
    "通勤|差旅|出差|商务旅行|接待|宿舍",
)
AMENITIES = Topic(Text("offices and amenities"), "office|canteen|landscaping", "办公|食堂|绿化|生活设施")
RESEARCH = Topic(Text("research and promotion"), "research|r&d|promotion|marketing", "研发|小试|推介")
LAND_USE = Topic(Text("land-use change"), "land.use change", "土地利用")
DOWNSTREAM = Topic(
    Text("distribution and later stages"),
    "distribution|outbound|delivery to customer|use phase",
    "分销|销售运输|出厂运输|使用阶段",
    {"service"},
)
MINE_DRAINAGE = Topic(Text("acid mine drainage"), "acid (?:mine|rock) drainage", "酸性排水")
RECOVERY_UNITS = Topic(Text("stand-alone recovery units"), "stand-alone recovery", "综合回收")

# Kinds of flow that single rules speak of.
ORE = Topic(Text("ore or concentrate"), "ore|concentrate", "矿")
_CONCENTRATE = Topic(Text("concentrate"), "concentrate|conc|galena|sphalerite|cassiterite", "精矿|方铅矿|闪锌矿|锡石")
SODIUM_SULPHATE = Topic(Text("sodium sulphate"), "sodium sulphate|na2so4|salt cake", "硫酸钠|元明粉")
GYPSUM = Topic(NO_TEXT, "gypsum", "石膏")
SODA = Topic(Text("soda"), "soda|caustic|sodium (?:hydroxide|(?:bi)?carbonate)|naoh|na2co3|trona", "碱|碳酸钠|氢氧化钠")
BATTERIES = Topic(Text("batteries and paste"), "batter(?:y|ie)|paste|ulab", "电池|铅膏")
METAL = Topic(
    Text("metals and alloys"),
    "lead|zinc|tin|copper|silver|gold|bismuth|antimony|cadmium|indium|alloy|ingot|bullion|solder|metal|dor[eé]|pb\\w*",
    "铅|锌|锡|铜|银|金|铋|锑|镉|铟|锭|焊料",
)
# As the last word, so that coal ash and coke oven gas are not taken for them.
COKE = Topic(
    Text("coke"),
    r"(?:pet)?coke(?: (?:breeze|fine|nut))?(?=s?$|s? ?[,(#\d])",
    r"(?:焦[炭碳粉丁末粒]?|兰炭)(?=$|[ ,(#\d])",
)
COAL = Topic(
    Text("coal"), r"(?:coal|anthracite)(?: (?:fine|dust|powder))?(?=s?$|s? ?[,(#\d])", r"煤[粉炭]?(?=$|[ ,(#\d])"
)
CHARCOAL = Topic(Text("charcoal"), "charcoal|biochar", "木炭|生物质炭")
ELECTROWINNING = Topic(
    Text("electrowinning"),
    "electrowinning|electrolysis|tank ?house|cell ?(?:house|room)|cathode",
    "电积|电解|析出锌|阴极",
)
LEACHING = Topic(Text("leaching"), r"leach\w*|hydrometallurg\w*|electrowinning", "浸出|湿法|电积|固相电解")
BIOMASS = Topic(
    Text("biomass"),
    r"bio\w*|char|charcoal|wood\w*|straw|husk|bagasse|sawdust|bark|bamboo|coconut|palm|torrefied|renewable|hvo",
    "生物|木|竹|秸秆|稻壳|果壳|椰壳|沼气|蔗渣|锯末",
)
WASTE_ROCK = Topic(Text("waste rock and tailings"), "waste rock|tailing|overburden", "废石|尾矿")
SOLIDS = Topic(Text("solid residues"), "sludge|slag|residue|cake|gypsum", "泥|渣|石膏")
ENERGY = Topic(
    in_context("topic", "energy"), "electricity|power|steam|heat|fuel|coal|coke", "电力|用电|蒸汽|热力|燃料|煤|焦"
)
PIPED = Topic(Text("piped supplies"), "water|effluent|gas|oxygen|nitrogen|argon|air|steam", "水$|气$|蒸汽")
MARKET = Topic(Text("a database's market, which includes delivery"), "market (?:group )?for", "市场")
ACID = Topic(
    Text("acid"),
    "(?<!lead.)acid(?! (?:mine|rock|sludge|gas))|h2so4",
    "硫酸(?![铅锌铜钠钙镍钴锰镁镉钾钡铝铁铵亚盐雾])|废酸|污酸",
)
SLAG = Topic(Text("slag"), "slag", "炉渣|水淬渣|熔炼渣|烟化渣|还原渣")
BULLION = Topic(Text("bullion"), "bullion|crude (?:lead|tin|zinc)", "粗[铅锡锌]")
SLIME = Topic(NO_TEXT, "slime|cement|(?:lead.)?silver residue", "阳极泥|置换渣|银渣")
HOT = Topic(NO_TEXT, r"furnace|kiln|retort|roast\w*|sinter\w*|fum(?:er|ing)|waelz", "炉|窑|焙烧|烧结|烟化")
DROSS = Topic(Text("dross"), "dross(?:es)?", "浮渣")
POLYPROPYLENE = Topic(Text("polypropylene"), "polypropylene|pp", "聚丙烯")
DISPOSAL = Topic(Text("disposal"), "landfill(?:ed)?|dump(?:ed)?|neutrali[sz](?:ed|ation)|disposal", "填埋|中和|处置")
_LANDFILL = Topic(Text("landfill"), "landfill(?:ed)?|dump|stabili[sz]ation", "填埋|稳定化")
STORED = Topic(Text("stored waste"), "stored|storage|stockpiled?", "堆存|贮存|暂存")
LANDFILL_GAS = Topic(Text("landfill gas"), "landfill gas|gas capture", "填埋气")
RENEWABLES = Topic(Text("renewable power"), "solar|pv|photovoltaic|wind|hydro|green", "光伏|太阳能|风电|水电|绿电")
REUSED_WATER = Topic(Text("reused water"), "reused|recycled|(?:re)?circulat(?:ed|ing)", "循环|回用|重复利用|中水")
TOXIC = Topic(
    Text("toxic substances"),
    r"lead|litharge|arsenic|cadmium|mercury|thallium|chromium|chromate|antimony|cyanide|fluoride|"
    r"arsenate|arsenite|arsine|dichromate|pb|pbo|hg|cd|tl|as2o3|hf|"
    r"(?:hydro)?fluo(?:ro)?(?:silic)?ic|dioxin|asbestos",
    "铅|砷|镉|汞|铊|铬|锑|氰|氟|二噁英|石棉",
)
INVENTED = Topic(Text("an example's invented data"), "invented|illustrative", "虚构|示例")
_WORDS_FOR_ROLE = {"feed": "feed|raw material|原料", "waste": "waste|废", "material": "auxiliar|fuel|辅|燃料"}


def is_solid_waste(row: Flow) -> bool:
    """Whether a waste row is solid: by its `counts as` cell, else its unit, moisture and disposal, else its name."""
    if row.tally:
        return row.tally in ("solid waste", "stored waste")
    metals = sum(row.assays.get(metal, 0) for metal in METALS)
    is_shown_solid = 0 < row.moisture < 90 or _LANDFILL.named_in(row.dataset) or metals >= 0.01
    is_named_liquid = (WASTEWATER.named_in(row.name) or WATER.named_in(row.name)) and not SOLIDS.named_in(row.name)
    return row.unit.dimension == "mass" and (is_shown_solid or not is_named_liquid)


def is_concentrate(row: Flow) -> bool:
    """Named as ore or concentrate, or a rich sulphide. Tailings, and what is floated from slag, are not mined."""
    named = _CONCENTRATE.named_in(row.name) or (row.role == "feed" and ORE.named_in(row.name))
    sulphide = row.assays.get("S", 0) >= 0.14 and row.assays.get(row.main_metal or "", 0) >= 0.35
    return (named or sulphide) and not any(topic.named_in(row.name) for topic in (WASTE_ROCK, SOLIDS, BATTERIES))


def excludes_transport_of(item: str, role: str, name: str) -> bool:
    """Whether an excluded item of transport covers a flow: it names the flow, its role, or only transport."""
    kind = _WORDS_FOR_ROLE.get(role, _WORDS_FOR_ROLE["material"])
    rest = re.sub(rf"inbound|{TRANSPORT.words}|{TRANSPORT.fragments}|\W", "", fold(item))
    return fold(name) in fold(item) or bool(re.search(kind, fold(item))) or not rest
