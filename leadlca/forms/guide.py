"""The first sheet of a form: how to fill it in."""

from collections.abc import Iterable
from typing import Any

from leadlca.forms.sheet import DARK, Styles, fit_height
from leadlca.study.catalogue import SETTINGS_TABLE, TABLES
from leadlca.study.vocabulary import ROLES
from leadlca.tables.writing import put
from leadlca.text import Text, verbatim

GUIDE_SHEET = Text("guide", "填写说明")

_WIDTH = 100
_STEPS = (
    Text(
        "Give one plant's totals for one period, as metered, before any allocation. No amount is negative.",
        "填写一家工厂在一个统计期内的计量总量，不作任何分配；数量不得为负。",
    ),
    Text(
        "Make the processes and flows your own: rename, add and delete rows. A product and an input of the same name "
        "are linked.",
        "按本厂实际修改工序和物料：可改名、增行、删行。同名的产品与投入会自动连接。",
    ),
    Text(
        "Fill every yellow cell: enter the amount or 0, or delete the row. Dark headers mark required columns; "
        "point at a header to read its note.",
        "填写所有黄色单元格：填数量或 0，或删除该行。深色表头为必填列；将鼠标移到表头上可查看说明。",
    ),
    Text(
        "Whatever is bought needs a data set: an embedded one from the drop-down, or your own in the datasets sheet. "
        "Left blank, it is the one of the flow's own name.",
        "外购物料须有数据集：可从下拉列表选择内置数据集，或在数据集表中自行添加；留空则使用与物料同名的数据集。",
    ),
    Text(
        "Give the moisture and assays of feeds and products. A process with several products is split by them, and "
        "may need prices in the prices sheet.",
        "填写原料和产品的水分及品位。有多种产品的工序据此分配，可能还需在价格表中填写价格。",
    ),
    Text(
        "In the transport sheet, give each haul its mode and distance, or delete its row. Add rows for other hauls.",
        "在运输表中填写每段运输的方式和运距，或删除该行；其他运输请增行。",
    ),
    Text(
        "Save the workbook and run: leadlca run FILE. All problems are listed at once, each with its cell.",
        "保存后运行：leadlca run 文件名。所有问题会一次列出，并指明单元格。",
    ),
)
_SETTINGS_HELP = Text("Who, what and when; the texts of the report.", "企业、产品、统计期及报告所需的文字。")
ROLE_HELP = {
    "feed": Text("In: metal-bearing raw material or intermediate.", "投入：含金属的原料或中间产品。"),
    "material": Text("In: auxiliaries and water.", "投入：辅助材料和水。"),
    "service": Text("In: a third party's service.", "投入：第三方服务。"),
    "fuel": Text("In: burned here; its gases are calculated.", "投入：在本工序燃烧，排放由程序计算。"),
    "reductant": Text("In: its carbon is released here.", "投入：所含的碳在本工序释放。"),
    "carbonate": Text("In: its CO2 is released here.", "投入：所含的 CO2 在本工序释放。"),
    "electricity": Text("In: scope 2 when bought.", "投入：外购时计入范围二。"),
    "heat": Text("In: heat or steam; scope 2 when bought.", "投入：热力或蒸汽，外购时计入范围二。"),
    "resource": Text("In: taken from nature.", "投入：直接取自自然界。"),
    "treatment": Text("In: a waste that this process exists to treat.", "投入：本工序专门处理的废物。"),
    "stock": Text("The part of a consumed intermediate that was drawn from stock.", "所耗中间产品中取自库存的部分。"),
    "product": Text("Out: shares the process's burden.", "产出：分担本工序的排放。"),
    "credit": Text("Out: displaces the data set named.", "产出：替代所填的数据集，获得抵扣。"),
    "internal": Text("Out: passed on inside the plant, free of burden.", "产出：在厂内流转，不带排放。"),
    "waste": Text("Out: carries the burden of its treatment.", "产出：计入其处置的排放。"),
    "emission": Text("Out: a substance released, such as CO2, SF6 or SO2.", "产出：排放的物质，如 CO2、SF6、SO2。"),
}


def write_guide(book: Any, styles: Styles, subject: Text, tables: Iterable[str], lang: str) -> None:
    sheet = book.add_worksheet(GUIDE_SHEET(lang))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16, styles.of(bold=True))
    sheet.set_column(1, 1, _WIDTH, styles.of(text_wrap=True))
    sheet.fit_to_pages(1, 0)
    sheet.set_row(0, 30)
    title = Text("Data for a product carbon footprint", "产品碳足迹数据收集表")
    put(sheet, 0, 0, title(lang), styles.of(bold=True, font_size=16, font_color=DARK))
    put(sheet, 1, 0, subject(lang), styles.of())
    sheets = [(TABLES[name].name, TABLES[name].help) for name in tables if name in TABLES]
    sections = {
        Text("What to do", "填写步骤"): [(verbatim(f"{number}."), step) for number, step in enumerate(_STEPS, 1)],
        Text("Sheets", "工作表"): [(SETTINGS_TABLE, _SETTINGS_HELP), *sheets],
        Text("Roles", "类别"): [(ROLES.label(role), ROLE_HELP[role]) for role in ROLES],
    }
    row = 3
    for title, lines in sections.items():
        put(sheet, row, 0, title(lang), styles.header(required=True))
        put(sheet, row, 1, None, styles.header(required=True))
        for label, words in lines:
            row += 1
            fit_height(sheet, row, [(words(lang), _WIDTH)])
            put(sheet, row, 0, label(lang), styles.of(bold=True))
            put(sheet, row, 1, words(lang), styles.of(text_wrap=True))
        row += 2
