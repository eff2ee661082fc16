"""T/CNIA 0048-2020, the green-design assessment of lead ingot."""

from leadlca.standards import references, topics
from leadlca.standards.forms import CHINESE_GRID, WASTE_HEAT, FormProcess, FormRoute
from leadlca.standards.methods import GWP_SETS, Method
from leadlca.standards.profile import (
    OTHER_BALANCES,
    AllocationRule,
    DataPeriod,
    GreenDesign,
    Indicator,
    Profile,
    Requirements,
    Route,
    shall,
    should,
)
from leadlca.text import Text, in_context

_RESOURCES, _ENERGY = Text("resources"), in_context("class of indicator", "energy")
_ENVIRONMENT, _PRODUCT = Text("environment"), in_context("class of indicator", "product")
_LEAD = topics.Topic(Text("Pb"), "pb|lead", "铅")
_INDICATORS = (
    Indicator("concentrate composition", _RESOURCES, attested=True),
    Indicator("paste composition", _RESOURCES, attested=True),
    Indicator("secondary lead use", _RESOURCES, "%", minimum=30),
    Indicator("lead recovery", _RESOURCES, "%", minimum=96.5),
    Indicator("sulphur recovery", _RESOURCES, "%", minimum=96),
    Indicator("water intake", _RESOURCES, "m3/t", maximum=3.6),
    Indicator("water reuse", _RESOURCES, "%", minimum=98),
    Indicator("crude lead energy", _ENERGY, "kgce/t", maximum=250),
    Indicator("electrorefining energy", _ENERGY, "kgce/t", maximum=105),
    Indicator("overall energy", _ENERGY, "kgce/t", maximum=355),
    Indicator("water pollutants", _ENVIRONMENT, must_list=_LEAD, compartment="water"),
    Indicator("air pollutants", _ENVIRONMENT, must_list=_LEAD, compartment="air"),
    Indicator("wastewater", _ENVIRONMENT, "t/t", maximum=4),
    Indicator("solid waste handling", _ENVIRONMENT, "%", minimum=100),
    Indicator("product quality", _PRODUCT, "% Pb", minimum=99.994),
)

_EUTROPHICATION = Method(
    "eutrophication", Text("eutrophication"), {"PO4": 1.0, "NOx": 0.13, "N": 0.042, "COD": 0.022}, "kg PO4 eq"
)
# Table A.4, as printed.
_CATEGORIES = (
    Method("resource depletion", Text("resource depletion"), {"Pb resource": 0.0135}, "kg Sb eq"),
    Method("climate change", Text("climate change"), GWP_SETS["cnia"].factors),
    Method("acidification", Text("acidification"), {"SO2": 1.0, "NOx": 0.7, "H3PO4": 0.98, "NH3": 1.88}, "kg SO2 eq"),
    _EUTROPHICATION,
    Method("photochemical smog", Text("photochemical smog"), {"CO": 0.027, "NOx": 0.028}, "kg C2H4 eq"),
    Method("solid waste", Text("solid waste"), {"solid waste": 1.0}, "kg"),
    Method("particulates", in_context("impact category", "particulates"), {"particulates": 1.0}, "kg"),
)
# Algae hold 16 mol of N per mol of P, so a kilogram of N is worth 95 / (16 x 14) = 0.42 kg of phosphate.
_NITROGEN_CORRECTED = Method(
    "eutrophication, N at 0.42",
    Text("with 0.42 for N, whose printed factor of 0.042 looks ten times too low"),
    {**_EUTROPHICATION.factors, "N": 0.42},
    _EUTROPHICATION.unit,
)
_BASIC = {
    "industrial policy": shall("4.1.1"),
    "pollution control": shall("4.1.2"),
    "management systems": shall("4.1.3"),
    "energy quota": shall("4.1.4"),
    "solid waste control": shall("4.1.5"),
    "no banned process": shall("4.1.6"),
}

_REQUIREMENTS = Requirements(
    citation=Text("T/CNIA 0048"),
    rules={
        "product/metal": shall("4.3"),
        "indicator": shall("Table 1"),
        "base-year": shall("5.2.2"),
        "improvements": shall("5.2.4"),
        "description": shall("5.2.1"),
        "boundary/steps": shall("A.2.3"),
        "boundary/energy": shall("A.2.4"),
        "boundary/pollutants": shall("A.2.4"),
        "boundary/excluded": shall("A.2.4"),
        "period": shall("4.4"),
        "validity": shall("6.3.2"),
        "cut-off/mass": shall("A.2.4"),
        "plausibility": shall("A.3.3"),
        "metal-balance": should("A.3.3"),
        **dict.fromkeys(OTHER_BALANCES, should("A.3.3")),
        "double-counting": shall("A.3.3"),
        "allocation/rule": shall("A.3.4"),
        "allocation/avoidable": should("A.3.4"),
        "electricity/zero": should("A.3.5.3"),
        "electricity/age": should("A.3.5"),
        "fuel-factors": shall("A.3.5.2"),
        "data-sources/site": shall("A.3.5"),
        "data-sources/secondary": shall("A.3.2.3"),
        "data-quality/age": shall("A.3.5"),
        "data-quality/checklist": should("Table A.1"),
        "data-quality/fit": should("A.3.5.3"),
        "data-sources/primary": should("A.3.2.1"),
        "uncertainty": shall("A.1"),
    },
    attestations={
        **_BASIC,
        "green supply chain": should("4.2.1"),
        "encouraged technology": should("4.2.2"),
        "electrolytic refining": shall("1"),
        "concentrate composition": shall("Table 1"),
        "paste composition": shall("Table 1"),
        "pollutant list": shall("Table 1"),
        "complete inventory": shall("A.2.4"),
        "no significant change": shall("6.3.1"),
        "LCA report": shall("6.1"),
    },
    routes=(Route(Text("electrolytic"), ("smelting", "refining", "packaging")),),
    included=topics.ON_ANY_SITE,
    excluded=(topics.CAPITAL_GOODS, topics.STAFF, topics.AMENITIES),
    period=DataPeriod(months=1, exact=False),
    valid_years=5,
    auxiliary_cut_off=0.001,
    allocation_rules={"mass", "metal", "energy", "efficiency", "manual"},
    data_years=3,
    texts=(
        "report_number",
        "author",
        "reviewer",
        "report_date",
        "company",
        "credit_code",
        "address",
        "contact",
        "grade",
        "process_description",
    ),
    green_design=GreenDesign(
        _INDICATORS, _CATEGORIES, {_EUTROPHICATION.name: _NITROGEN_CORRECTED}, tuple(_BASIC), score_offset=10
    ),
)

_FORM = FormRoute(
    label=Text("lead by smelting and electrolytic refining"),
    form=Text("Annex B"),
    product="lead ingot",
    assays=("Pb %", "Zn %", "Cu %", "S %", "Ag g/t"),
    transported=("lead concentrate",),
    country="CN",
    datasets=CHINESE_GRID,
    processes=(
        FormProcess(
            Text("smelter"),
            "smelting+acid plant",
            "lead concentrate, battery paste, dross",
            "coke, limestone, oxygen, industrial water, bituminous coal, natural gas, electricity, "
            f"{WASTE_HEAT}, circulating water, material: circulating water, lead bullion, acid sold, waste heat sold, "
            "slag sold, slag landfilled, waste water, evaporated water, "
            "SO2, NOx, CO, particulates, Pb, COD, BOD, NH3-N",
        ),
        FormProcess(
            Text("electrorefinery"),
            "refining",
            "lead bullion",
            "fluorosilicic acid, industrial water, natural gas, electricity, cathode lead, anode slime, dross, "
            "waste water, particulates, Pb",
        ),
        FormProcess(Text("casting"), "casting", "cathode lead", "caustic soda, natural gas, electricity, cast lead"),
        FormProcess(Text("packaging"), "packaging", "cast lead", "steel strap, electricity, lead ingot"),
    ),
)


PROFILE = Profile(
    name="cnia",
    title=Text("T/CNIA 0048-2020, green-design lead ingot"),
    full_title=Text("T/CNIA 0048-2020, Technical specification for green-design product assessment – Lead ingot"),
    references=references.CNIA,
    metal="Pb",
    unit="kg CO2e/t",
    scale=1000,
    gwp=GWP_SETS["cnia"],
    allocation=AllocationRule("mass", "A.3.4"),
    counts_resource_and_waste=True,
    requirements=_REQUIREMENTS,
    forms={"primary": _FORM},
    outline="cnia",
    based_on=("GB/T 24044",),
    sensitivities={"allocation": "A.5.2", "data-quality": "A.5.2"},
)
