"""What only a person can attest. Each standard's profile says which of these it asks for."""

from leadlca.study.vocabulary import Vocabulary
from leadlca.text import Text

# item -> its Chinese name, and the statement in English and Chinese
_ITEMS = {
    "complete inventory": (
        "清单完整",
        "Every input and output that the standard includes is in the flows or among the exclusions, or does not occur.",
        "标准要求纳入的各项投入和产出均已列入物料流或舍去项，或并未发生。",
    ),
    "product standard": (
        "产品标准",
        "The product meets its product standard.",
        "产品符合相应的产品标准。",
    ),
    "no significant change": (
        "无重大变化",
        "Since the data period, process, feed, energy, method and GWPs have not changed significantly, "
        "and no significant error has been found.",
        "统计期以来，工艺、原料、能源、计算方法和 GWP 均无重大变化，也未发现重大错误。",
    ),
    "short production": (
        "生产期不足一年",
        "The product was made for less than a year, and the data cover all of that time.",
        "该产品的生产期不足 12 个月，数据覆盖了整个生产期。",
    ),
    "balances": (
        "平衡检查",
        "The plant has tested the balances that the study's rows do not allow to be tested.",
        "研究数据不足以检验的各项平衡，企业已另行检验。",
    ),
    "input streams": (
        "投入物流分类",
        "The class given to each input stream that the standard does not list is documented.",
        "标准未列出的各投入物流，其分类均有书面依据。",
    ),
    "landfill gas": (
        "填埋气",
        "The capture and use of landfill gas at the site is documented.",
        "填埋气的收集和利用情况有书面证明。",
    ),
    "supplier allocation": (
        "供应商分配",
        "Pre-consumer feed carries its supplier's allocation: by its share of the feed if unchanged, else by value.",
        "消费前物料按供应商的分配程序承担排放：性质未变的按原料占比，性质改变的按经济价值。",
    ),
    "co-product sales": (
        "共生产品销售",
        "Every co-product and credited output has a buyer and a value, and there is evidence of both.",
        "各共生产品和抵扣产出均有下游客户和经济价值，并有证明材料。",
    ),
    "no workshop data": (
        "无分车间统计",
        "The acid plant's inputs and outputs are not recorded apart from the smelter's.",
        "未建立分车间统计，无法单独获得制酸单元的投入和产出。",
    ),
    "sub-metering": (
        "分项计量",
        "The amounts are the product's own: metered apart from other products', or apportioned on a recorded basis.",
        "所填数量仅属于该产品：已与其他产品分开计量，或已按有记录的依据分摊。",
    ),
    "electricity hierarchy": (
        "电力因子选用顺序",
        "Where a grid factor is used, none that ranks higher in the standard's order is available.",
        "使用电网因子之处，无法获得标准顺序中更优先的因子。",
    ),
    "electricity contracts": (
        "电力合同",
        "Each contract identifies the generator, is exclusive, is retired and matches the period "
        "(GHG Protocol Scope 2, ISO 14067).",
        "各电力合同载明发电机组信息、使用权唯一、已注销，且与统计期相符（GHG Protocol 范围二、ISO 14067）。",
    ),
    "direct line": (
        "专线直供",
        "A dedicated line joins the plant to the generator, and that power is not sold to anyone else.",
        "工厂与发电站之间有专用输电线路，且所用电力未向第三方出售。",
    ),
    "data management": (
        "数据管理",
        "A data system keeps methods, sources and vouchers, and anomalies have been reviewed.",
        "已建立数据管理系统，保存计算方法、数据来源和原始凭证，并已审查异常数据。",
    ),
    "meters": (
        "计量器具",
        "The meters meet GB 17167 and, where the standard cites it, GB/T 20902.",
        "计量器具符合 GB 17167，以及标准引用的 GB/T 20902。",
    ),
    "databases": (
        "数据库",
        "The databases used cover all gases and the whole life cycle, are documented, "
        "and none more local is available.",
        "所用数据库涵盖各种温室气体和完整生命周期，文档完整，且没有更本地化的数据库可用。",
    ),
    "tracking": (
        "绩效追踪",
        "The studies that are tracked share unit, method, boundary, allocation, GWPs, rules and spatial division, "
        "at a stated interval no shorter than the data period.",
        "用于绩效追踪的各次研究采用相同的声明单位、方法、边界、分配、GWP、规则和空间划分，且时间间隔已说明并不短于统计期。",
    ),
    "declaration": (
        "碳足迹声明",
        "Any public declaration follows GB/T 24025 or ISO 14026.",
        "对外声明（如有）遵循 GB/T 24025 或 ISO 14026。",
    ),
    "certificate": (
        "第三方证书",
        "An independent third party's certificate accompanies the data.",
        "数据附有独立第三方出具的证书。",
    ),
    "industrial policy": (
        "产业政策",
        "The company meets industrial policy and the ministry's rules, and the product meets GB/T 469.",
        "企业符合产业政策及工业和信息化部的相关规定，产品质量达到 GB/T 469 的要求。",
    ),
    "pollution control": (
        "污染防治",
        "There has been no serious safety or pollution incident for three years; treatment, monitoring, "
        "permit totals and HJ 512 and HJ 513 are met.",
        "近三年无较大安全事故和重大环境污染事件；三废处理、监测、排污许可总量及 HJ 512、HJ 513 均达到要求。",
    ),
    "management systems": (
        "管理体系",
        "Safety management meets GB/T 33000, and systems to GB/T 24001, GB/T 19001 and GB/T 28001 are running.",
        "安全管理达到 GB/T 33000 的要求，并按 GB/T 24001、GB/T 19001 和 GB/T 28001 建立和运行管理体系。",
    ),
    "energy quota": (
        "能耗限额",
        "Energy use meets GB 21250 (now GB 25323), with meters to GB 17167.",
        "单位产品能耗达到 GB 21250（现为 GB 25323）的要求，并按 GB 17167 配备计量器具。",
    ),
    "solid waste control": (
        "固废管控",
        "Solid waste is made harmless or recovered, and is managed to GB 18599 and GB 18597.",
        "固体废物已无害化或资源化处理，并按 GB 18599 和 GB 18597 管控。",
    ),
    "no banned process": (
        "无淘汰工艺",
        "No process or equipment that the state has banned or phased out is used.",
        "未采用国家明令禁止或淘汰的工艺和设备。",
    ),
    "green supply chain": (
        "绿色供应链",
        "The company runs green supply chain management.",
        "企业已开展绿色供应链管理。",
    ),
    "encouraged technology": (
        "鼓励类技术",
        "The plant uses technology that the state encourages.",
        "生产中采用了国家鼓励的先进技术和工艺。",
    ),
    "electrolytic refining": (
        "电解精炼",
        "The ingot is made by smelting and electrolytic refining.",
        "铅锭经火法熔炼和电解精炼生产。",
    ),
    "concentrate composition": (
        "铅精矿成分",
        "Test reports to GB/T 8152 show that any lead concentrate meets YS/T 319.",
        "依据 GB/T 8152 的检验报告表明，所用铅精矿（如有）符合 YS/T 319。",
    ),
    "paste composition": (
        "铅膏",
        "Test reports to GB/T 8152 show that any lead paste meets YS/T 1091.",
        "依据 GB/T 8152 的检验报告表明，所用铅膏（如有）符合 YS/T 1091。",
    ),
    "LCA report": (
        "生命周期评价报告",
        "A life-cycle assessment report in the standard's layout is provided.",
        "已按标准的框架提供生命周期评价报告。",
    ),
}
ATTESTED_ITEMS = Vocabulary(Text("item to attest", "声明事项"), {item: zh for item, (zh, _, _) in _ITEMS.items()})
STATEMENTS = {item: Text(en, zh) for item, (_, en, zh) in _ITEMS.items()}
