"""The flows that a blank form starts with. Each takes the embedded data set of its own name unless it names one."""

from typing import NamedTuple

from leadlca.text import NO_TEXT, Text


class Usual(NamedTuple):
    zh: str
    role: str
    unit: str = "t"
    dataset: str = ""
    origin: str = ""
    hint: Text = NO_TEXT


_ASSAY = Text("Give its moisture and assays, for the metal balance.", "请填写水分和品位，用于金属平衡。")
_SUPPLIER = Text(
    "Name your supplier's factor, entered in the datasets sheet.", "请在数据集表中填写供应商的排放因子，并在此引用。"
)
_BOUGHT_FEED = _ASSAY + _SUPPLIER
_CO_PRODUCT = Text("Give its assays, and the elements that it is paid for.", "请填写品位和计价元素。")
_FUEL = Text("Its CO2 is calculated. Add a row for each other fuel.", "其 CO2 由程序计算；其他燃料请各增一行。")
_POWER = Text(
    "Choose the data set: a direct line or contract first, then the supplier's, residual or grid mix.",
    "请选择数据集：专线或合同电力优先，其次为供应商、剩余或电网平均因子。",
)
_HEAT = Text(
    "Bought heat or steam; note its source, temperature and pressure.", "外购热力或蒸汽；请备注来源、温度和压力。"
)
_WATER = Text("Bought water only; water made on site is in the electricity.", "仅填外购水；自产水已包含在电力中。")
_CO2 = Text(
    "Only CO2 that does not come from the fuel, reductant and carbonate rows.",
    "仅填燃料、还原剂和碳酸盐各行以外的 CO2。",
)
_OTHER_GAS = Text("Add a row for each other greenhouse gas.", "其他温室气体请各增一行。")
_RETURNED = Text("Enter the same amount where it is made and where it is used.", "产出工序和使用工序应填写相同的数量。")
_DISPOSAL = Text(
    "Choose the data set of its real treatment; note who takes it.", "请按实际处置方式选择数据集，并注明去向。"
)
_CREDIT = Text("Sold; it displaces the data set named.", "外售，替代所填的数据集。")

USUAL = {
    # Bought feed
    "lead concentrate": Usual("铅精矿", "feed", origin="primary", hint=_ASSAY),
    "zinc concentrate": Usual("锌精矿", "feed", origin="primary", hint=_ASSAY),
    "spent batteries": Usual("废铅蓄电池", "feed", origin="post-consumer", hint=_ASSAY),
    "battery paste": Usual("铅膏", "feed", origin="post-consumer", hint=_ASSAY),
    "lead scrap": Usual("废铅", "feed", origin="post-consumer", hint=_ASSAY),
    "secondary zinc oxide": Usual("次氧化锌", "feed", origin="pre-consumer", hint=_BOUGHT_FEED),
    "zinc-bearing parts": Usual("含锌零部件", "feed", origin="post-consumer", hint=_ASSAY),
    "other tin-bearing feed": Usual("其他含锡物料", "feed", origin="pre-consumer", hint=_BOUGHT_FEED),
    "ground tin-bearing feed": Usual("碎磨后的含锡物料", "feed", origin="primary", hint=_BOUGHT_FEED),
    "tin-bearing parts": Usual("含锡零部件", "feed", origin="post-consumer", hint=_ASSAY),
    # Products and intermediates
    "ore": Usual("矿石", "product", hint=_ASSAY),
    "own lead concentrate": Usual("自产铅精矿", "product", hint=_CO_PRODUCT),
    "own zinc concentrate": Usual("自产锌精矿", "product", hint=_CO_PRODUCT),
    "collected batteries": Usual("收集的废铅蓄电池", "product", hint=_ASSAY),
    "paste and grids": Usual("铅膏和板栅", "product", hint=_ASSAY),
    "lead bullion": Usual("粗铅", "product", hint=_CO_PRODUCT),
    "copper matte": Usual("冰铜", "product", hint=_CO_PRODUCT),
    "molten refined lead": Usual("精铅液", "product", hint=_ASSAY),
    "refined lead": Usual("精铅", "product", hint=_ASSAY),
    "doré": Usual("金银合金", "product", hint=_CO_PRODUCT),
    "cathode lead": Usual("析出铅", "product", hint=_ASSAY),
    "anode slime": Usual("阳极泥", "product", hint=_CO_PRODUCT),
    "cast lead": Usual("待包装铅锭", "product", hint=_ASSAY),
    "lead ingot": Usual("铅锭", "product", hint=_ASSAY),
    "calcine": Usual("焙砂", "product", hint=_ASSAY),
    "recovered zinc feed": Usual("再生锌原料", "product", hint=_ASSAY),
    "zinc oxide fume": Usual("氧化锌烟尘", "product", hint=_ASSAY),
    "cathode zinc": Usual("析出锌", "product", hint=_ASSAY),
    "zinc ingot": Usual("锌锭", "product", hint=_ASSAY),
    "product acid": Usual("成品硫酸", "product"),
    "tin concentrate": Usual("锡精矿", "product", hint=_CO_PRODUCT),
    "recovered tin feed": Usual("含锡原料", "product", hint=_ASSAY),
    "tin ingot": Usual("锡锭", "product", hint=_ASSAY),
    "concentrator co-product": Usual("选矿共生产品", "product", hint=_CO_PRODUCT),
    "smelter co-product": Usual("冶炼共生产品", "product", hint=_CO_PRODUCT),
    "recovery co-product": Usual("回收共生产品", "product", hint=_CO_PRODUCT),
    "dross": Usual("浮渣", "internal", hint=_RETURNED),
    "roaster gas": Usual("焙烧烟气", "internal", hint=_RETURNED),
    "acid sold": Usual("外售硫酸", "credit", dataset="sulphuric acid", hint=_CREDIT),
    "slag sold": Usual("外售炉渣", "credit", dataset="gravel", hint=_CREDIT + _ASSAY),
    "polypropylene chips": Usual("聚丙烯碎料", "credit", dataset="polypropylene", hint=_CREDIT),
    # Energy and carbon
    "electricity": Usual("电力", "electricity", "MWh", hint=_POWER),
    "heat": Usual("热力", "heat", "GJ", hint=_HEAT + _SUPPLIER),
    "steam": Usual("蒸汽", "heat", hint=_HEAT + _SUPPLIER),
    "diesel": Usual("柴油", "fuel", hint=_FUEL),
    "natural gas": Usual("天然气", "fuel", "Nm3", hint=_FUEL),
    "bituminous coal": Usual("烟煤", "fuel", hint=_FUEL),
    "anthracite": Usual("无烟煤", "reductant"),
    "coke": Usual("焦炭", "reductant"),
    "limestone": Usual("石灰石", "carbonate"),
    "soda ash": Usual("纯碱", "carbonate"),
    # Materials and services
    "antimony": Usual("锑", "material", hint=Text("Add a row for each alloying element.", "其他合金元素请各增一行。")),
    "caustic soda": Usual("烧碱", "material"),
    "cement": Usual("水泥", "material"),
    "compressed air": Usual(
        "压缩空气", "material", "Nm3", hint=Text("Bought working media.", "外购的耗能工质。") + _SUPPLIER
    ),
    "conveyor belts": Usual("胶带", "material", hint=_SUPPLIER),
    "explosives": Usual("炸药", "material"),
    "extractant": Usual("萃取剂", "material", hint=_SUPPLIER),
    "flocculant": Usual("絮凝剂", "material"),
    "flotation reagents": Usual("浮选药剂", "material"),
    "industrial water": Usual("工业用水", "material", "m3", "tap water", hint=_WATER),
    "iron scrap": Usual("废铁", "material"),
    "magnesium oxide": Usual("氧化镁", "material", hint=_SUPPLIER),
    "mill liners": Usual("衬板", "material", dataset="steel"),
    "oxygen": Usual("氧气", "material"),
    "quicklime": Usual("生石灰", "material"),
    "reagents": Usual("药剂", "material", hint=_SUPPLIER),
    "refractories": Usual("耐火材料", "material"),
    "silica sand": Usual("石英砂", "material"),
    "steel balls": Usual("钢球", "material"),
    "steel strap": Usual("打包钢带", "material", dataset="steel"),
    "sulphur": Usual("硫磺", "material"),
    "sulphuric acid": Usual("硫酸", "material"),
    "tap water": Usual("自来水", "material", "m3", hint=_WATER),
    "tyres": Usual("轮胎", "material", hint=_SUPPLIER),
    "zinc dust": Usual("锌粉", "material"),
    "third-party service": Usual("第三方服务", "service", "unit", hint=_SUPPLIER),
    # Waste
    "overburden": Usual("表土", "waste", dataset="landfill", hint=_DISPOSAL),
    "waste rock": Usual("废石", "waste", dataset="landfill", hint=_DISPOSAL),
    "tailings": Usual("尾矿", "waste", dataset="landfill", hint=_DISPOSAL),
    "slag tailings": Usual("渣选尾矿", "waste", dataset="landfill", hint=_DISPOSAL),
    "slag landfilled": Usual("填埋炉渣", "waste", dataset="landfill, hazardous", hint=_DISPOSAL),
    "leach residue": Usual("浸出渣", "waste", dataset="landfill, hazardous", hint=_DISPOSAL),
    "solid waste": Usual("固体废物", "waste", dataset="landfill, hazardous", hint=_DISPOSAL),
    "waste for recovery": Usual("回收利用的废物", "waste", hint=Text("Such as used oil.", "如废油。") + _DISPOSAL),
    "waste water": Usual("废水", "waste", "m3", "wastewater treatment", hint=_DISPOSAL),
    # Emissions
    "CO2": Usual("二氧化碳", "emission", hint=_CO2),
    "SF6": Usual("六氟化硫", "emission", "kg", hint=_OTHER_GAS),
    "SO2": Usual("二氧化硫", "emission"),
    "NOx": Usual("氮氧化物", "emission"),
    "CO": Usual("一氧化碳", "emission"),
    "particulates": Usual("颗粒物", "emission"),
    "Pb": Usual(
        "铅",
        "emission",
        "kg",
        hint=Text("One row a metal, for air, water and soil each.", "每种金属按大气、水体、土壤分行填写。"),
    ),
    "COD": Usual("化学需氧量", "emission"),
    "BOD": Usual("生化需氧量", "emission"),
    "NH3-N": Usual("氨氮", "emission"),
}
