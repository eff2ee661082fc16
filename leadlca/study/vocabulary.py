"""The words that users type: the headers that tables share, and the closed lists of words that cells may hold."""

import re
from collections.abc import Iterator

from leadlca.findings import Unreadable
from leadlca.names import did_you_mean, fold, use_one_of
from leadlca.text import Term, Text, in_context, joined


def _key(word: str) -> str:
    return re.sub(r"(?<=\w)[ _-](?=\w)", "", fold(word))


class Vocabulary:
    """A closed list of words. Each is known by its English, and read in any of its spellings."""

    def __init__(self, what: Text, *words: Term) -> None:
        self.what = what
        self.listed = joined(words)
        self._labels = {word.en: word for word in words}
        self._spellings = {spelling: word.en for word in words for spelling in word.spellings}
        self._by_key = {_key(spelling): word for spelling, word in self._spellings.items()}

    def __iter__(self) -> Iterator[str]:
        return iter(self._labels)

    def label(self, word: str) -> Term:
        return self._labels[word]

    def parse(self, typed: str) -> str:
        if (word := self._by_key.get(_key(typed))) is not None:
            return word
        raise Unreadable(
            Text("'{typed}' is not a known {what}.", typed=typed, what=self.what),
            did_you_mean(typed, self._spellings) + use_one_of(self._labels.values()),
        )


# Headers that several tables share.
UNIT = Term("unit", zh="单位")
PROCESS = Term("process", zh="工序")
FLOW = Term("flow", zh="名称")
AMOUNT = Term("amount", zh="数量")
DATASET = Term("dataset", zh="数据集")
ROLE = Term("role", zh="类别")
ITEM = Term("item", zh="项目")
SHARE = Term("share %", zh="份额 %")
REASON = Term("reason", zh="理由")
DATE = Term("date", zh="日期")

ROLES = Vocabulary(
    Text("role"),
    Term("feed", zh="原料"),
    Term("material", zh="辅料"),
    Term("service", zh="服务"),
    Term("fuel", zh="燃料"),
    Term("reductant", zh="还原剂"),
    Term("carbonate", zh="碳酸盐"),
    Term("electricity", zh="电力"),
    Term("heat", zh="热力"),
    Term("resource", "资源", zh="自然资源"),
    Term("treatment", "处理", zh="处理对象"),
    Term("stock", zh="库存"),
    Term("product", zh="产品"),
    Term("credit", zh="抵扣"),
    Term("internal", "内部", zh="内部循环"),
    Term("waste", "废弃物", zh="废物"),
    Term("emission", zh="排放"),
)
CARBON_ROLES = frozenset({"fuel", "reductant", "carbonate"})  # release their carbon where they are used
ENERGY_ROLES = frozenset({"electricity", "heat"})
ENERGY_INPUTS = ENERGY_ROLES | {"fuel", "reductant"}
INPUT_ROLES = frozenset({"feed", "material", "service"}) | CARBON_ROLES | ENERGY_ROLES  # need a supplier
PRODUCT_ROLES = frozenset({"product", "treatment"})  # share the burden of their process
ENTERING_ROLES = INPUT_ROLES | {"resource", "treatment"}
LEAVING_ROLES = frozenset({"product", "credit", "internal", "waste", "emission"})

STAGES = Vocabulary(
    Text("stage"),
    Term("mining", zh="采矿"),
    Term("beneficiation", zh="选矿"),
    Term("collection", zh="收集"),
    Term("preparation", "备料", zh="预处理"),
    Term("smelting", "冶炼", "粗炼", zh="熔炼"),
    Term("refining", zh="精炼"),
    Term("casting", "熔铸", zh="铸锭"),
    Term("acid plant", zh="制酸"),
    Term("utilities", "公用工程", zh="公辅"),
    Term("packaging", zh="包装"),
)
ROUTE_STAGES = tuple(STAGES)[:7]  # in the order that the metal passes them
SCRAP_STAGES = frozenset({"collection", "preparation"})
MINE_STAGES = frozenset({"mining", "beneficiation"})

CONTROLS = Vocabulary(Text("kind of control"), Term("own", zh="自有"), Term("supplier", zh="供应商"))
RULES = Vocabulary(
    Text("allocation rule"),
    Term("mass", zh="质量"),
    Term("metal", zh="金属量"),
    Term("economic", "经济", zh="经济价值"),
    Term("energy", zh="能量"),
    Term("efficiency", "效率法", zh="效率"),
    Term("manual", "手动", zh="人工指定"),
)
ORIGINS = Vocabulary(
    Text("origin"),
    Term("primary", zh="原生"),
    Term("co-product", zh="共生产品"),
    Term("pre-consumer", zh="消费前"),
    Term("post-consumer", zh="消费后"),
    Term("waste", zh="废物"),
)
RECYCLED_ORIGINS = frozenset({"pre-consumer", "post-consumer", "waste"})
COMPARTMENTS = Vocabulary(
    Text("compartment"), Term("air", "空气", zh="大气"), Term("water", "水", zh="水体"), Term("soil", zh="土壤")
)
DATA_KINDS = Vocabulary(
    Text("kind of data"), Term("primary", "初级", zh="初级数据"), Term("secondary", "次级", zh="次级数据")
)
TIERS = Vocabulary(
    Text("tier"),
    Term("direct line", zh="专线直供"),
    Term("supplier product", zh="供应商电力产品"),
    Term("supplier mix", zh="供应商电力组合"),
    Term("residual mix", zh="剩余电力组合"),
    Term("grid mix", zh="电网平均"),
)
FACTOR_SCOPES = Vocabulary(
    in_context("of a factor", "scope"), Term("life-cycle", zh="生命周期"), Term("combustion", zh="仅燃烧")
)
SCORES = Vocabulary(
    Text("score"), Term("++"), Term("+"), Term("+/-", "±", "+/−"), Term("-", "−", "–"), Term("--", "−−", "––", "—")
)
ANSWERS = Vocabulary(Text("answer"), Term("yes", "y", "true", zh="是"), Term("no", "n", "false", zh="否"))
DECIMAL_MARKS = Vocabulary(Text("decimal mark"), Term("point", ".", "dot", zh="点"), Term("comma", ",", zh="逗号"))
GRADES = Vocabulary(
    Text("grade"), Term("very good", zh="很好"), Term("good", zh="好"), Term("fair", zh="中等"), Term("poor", zh="差")
)
TALLIES = Vocabulary(
    Text("tally"),
    Term("fresh water", "取水", zh="新水"),
    Term("reused water", "循环水", zh="重复利用水"),
    Term("wastewater", zh="废水"),
    Term("lost water", "蒸发水", zh="损耗水"),
    Term("solid waste", zh="固体废物"),
    Term("stored waste", zh="贮存废物"),
    Term("other", zh="其他"),
)
INDICATORS = Vocabulary(
    Text("indicator"),
    Term("concentrate composition", zh="铅精矿成分"),
    Term("paste composition", zh="铅膏"),
    Term("secondary lead use", zh="含铅二次资源利用率"),
    Term("lead recovery", zh="铅金属回收率"),
    Term("sulphur recovery", zh="硫回收率"),
    Term("water intake", "取水量", zh="单位铅锭产品取水量"),
    Term("water reuse", zh="工业用水重复利用率"),
    Term("crude lead energy", zh="粗铅工艺综合能耗"),
    Term("electrorefining energy", zh="铅电解精炼工序综合能耗"),
    Term("overall energy", zh="铅冶炼工艺综合能耗"),
    Term("water pollutants", "水污染物排放浓度限值", zh="水污染物排放浓度"),
    Term("air pollutants", "大气污染物排放浓度限值", zh="大气污染物排放浓度"),
    Term("wastewater", zh="单位产品废水产生量"),
    Term("solid waste handling", zh="固体废物综合回收利用率及处置率"),
    Term("product quality", zh="产品质量"),
)
CARBON_METHODS = Vocabulary(Text("way to count carbon"), Term("balance", "平衡", zh="碳平衡"))
