"""The closed lists of words that cells may hold, in English and Chinese."""

import re
from collections.abc import Iterator, Mapping

from leadlca.names import did_you_mean, fold
from leadlca.study.unreadable import Unreadable
from leadlca.text import Text


def _key(word: str) -> str:
    folded = fold(word)
    return re.sub(r"(?<=\w)[ _-](?=\w)", "", folded)


class Vocabulary:
    """English words, each with its Chinese and, after `|`, any other accepted spellings."""

    def __init__(self, what: Text, words: Mapping[str, str]) -> None:
        self.what = what
        self._labels = {word: Text(word, others.split("|")[0]) for word, others in words.items()}
        self._spellings = {spelling: word for word, others in words.items() for spelling in (word, *others.split("|"))}
        self._by_key = {_key(spelling): word for spelling, word in self._spellings.items()}

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def label(self, word: str) -> Text:
        return self._labels[word]

    def parse(self, typed: str) -> str:
        if (word := self._by_key.get(_key(typed))) is not None:
            return word
        en, zh = ", ".join(self), "、".join(label.zh for label in self._labels.values())
        raise Unreadable(
            Text(f"'{typed}' is not a known {self.what.en}.", f"无法识别{self.what.zh} '{typed}'。"),
            did_you_mean(typed, self._spellings) + Text(f"Use one of: {en}.", f"可选：{zh}。"),
        )


ROLES = Vocabulary(
    Text("role", "类别"),
    {
        "feed": "原料",
        "material": "辅料",
        "service": "服务",
        "fuel": "燃料",
        "reductant": "还原剂",
        "carbonate": "碳酸盐",
        "electricity": "电力",
        "heat": "热力",
        "resource": "自然资源|资源",
        "treatment": "处理对象|处理",
        "stock": "库存",
        "product": "产品",
        "credit": "抵扣",
        "internal": "内部循环|内部",
        "waste": "废物|废弃物",
        "emission": "排放",
    },
)
CARBON_ROLES = frozenset({"fuel", "reductant", "carbonate"})  # release their carbon where they are used
ENERGY_ROLES = frozenset({"electricity", "heat"})
INPUT_ROLES = frozenset({"feed", "material", "service"}) | CARBON_ROLES | ENERGY_ROLES  # need a supplier
PRODUCT_ROLES = frozenset({"product", "treatment"})  # share the burden of their process
ENTERING_ROLES = INPUT_ROLES | {"resource", "treatment"}
LEAVING_ROLES = frozenset({"product", "credit", "internal", "waste", "emission"})

STAGES = Vocabulary(
    Text("stage", "阶段"),
    {
        "mining": "采矿",
        "beneficiation": "选矿",
        "collection": "收集",
        "preparation": "预处理|备料",
        "smelting": "熔炼|冶炼|粗炼",
        "refining": "精炼",
        "casting": "铸锭|熔铸",
        "acid plant": "制酸",
        "utilities": "公辅|公用工程",
        "packaging": "包装",
    },
)
ROUTE_STAGES = tuple(STAGES)[:7]  # in the order that the metal passes them
MINE_STAGES = frozenset({"mining", "beneficiation"})

CONTROLS = Vocabulary(Text("kind of control", "控制方"), {"own": "自有", "supplier": "供应商"})
RULES = Vocabulary(
    Text("allocation rule", "分配方法"),
    {"mass": "质量", "metal": "金属量", "economic": "经济价值|经济", "energy": "能量", "manual": "人工指定|手动"},
)
ORIGINS = Vocabulary(
    Text("origin", "原料来源"),
    {"primary": "原生", "co-product": "共生产品", "pre-consumer": "消费前", "post-consumer": "消费后", "waste": "废物"},
)
RECYCLED_ORIGINS = frozenset({"pre-consumer", "post-consumer", "waste"})
COMPARTMENTS = Vocabulary(Text("compartment", "排放去向"), {"air": "大气|空气", "water": "水体|水", "soil": "土壤"})
DATA_KINDS = Vocabulary(Text("kind of data", "数据类型"), {"primary": "初级数据|初级", "secondary": "次级数据|次级"})
TIERS = Vocabulary(
    Text("tier", "电力层级"),
    {
        "direct line": "专线直供",
        "supplier product": "供应商电力产品",
        "supplier mix": "供应商电力组合",
        "residual mix": "剩余电力组合",
        "grid mix": "电网平均",
    },
)
FACTOR_SCOPES = Vocabulary(Text("scope", "因子范围"), {"life-cycle": "生命周期", "combustion": "仅燃烧"})
SCORES = Vocabulary(Text("score", "评分"), {"++": "++", "+": "+", "+/-": "+/-|±|+/−", "-": "-|−|–", "--": "--|−−|––|—"})
ANSWERS = Vocabulary(Text("answer", "答复"), {"yes": "是|y|true", "no": "否|n|false"})
DECIMAL_MARKS = Vocabulary(Text("decimal mark", "小数点符号"), {"point": "点|.|dot", "comma": "逗号|,"})
GRADES = Vocabulary(Text("grade", "评级"), {"very good": "很好", "good": "好", "fair": "中等", "poor": "差"})
TALLIES = Vocabulary(
    Text("tally", "统计类别"),
    {
        "fresh water": "新水|取水",
        "reused water": "重复利用水|循环水",
        "wastewater": "废水",
        "lost water": "损耗水|蒸发水",
        "solid waste": "固体废物",
        "stored waste": "贮存废物",
        "other": "其他",
    },
)
INDICATORS = Vocabulary(
    Text("indicator", "指标"),
    {
        "concentrate composition": "铅精矿成分",
        "paste composition": "铅膏",
        "secondary lead use": "含铅二次资源利用率",
        "lead recovery": "铅金属回收率",
        "sulphur recovery": "硫回收率",
        "water intake": "单位铅锭产品取水量|取水量",
        "water reuse": "工业用水重复利用率",
        "crude lead energy": "粗铅工艺综合能耗",
        "electrorefining energy": "铅电解精炼工序综合能耗",
        "overall energy": "铅冶炼工艺综合能耗",
        "water pollutants": "水污染物排放浓度",
        "air pollutants": "大气污染物排放浓度",
        "wastewater": "单位产品废水产生量",
        "solid waste handling": "固体废物综合回收利用率及处置率",
        "product quality": "产品质量",
    },
)
