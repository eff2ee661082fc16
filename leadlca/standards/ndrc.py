"""The NDRC non-ferrous guideline, as Yuguang's 2019 lead ingot report applies it."""

from leadlca.standards import references
from leadlca.standards.forms import WASTE_HEAT, FormProcess, FormRoute
from leadlca.standards.methods import GWP_SETS
from leadlca.standards.profile import (
    OTHER_BALANCES,
    AllocationRule,
    Bucket,
    CutOff,
    Profile,
    Purity,
    Requirements,
    Route,
    shall,
    should,
)
from leadlca.text import Text

_REQUIREMENTS = Requirements(
    citation=Text("Yuguang report"),
    rules={
        "product/metal": should("2.2.1"),
        "boundary/gate": should("2.2.3 and 3.4"),
        "boundary/steps": shall("2.2.3"),
        "boundary/energy": shall("3.2.1"),
        "boundary/carbonates": should("3.2.1"),
        "period": shall("2.2.7"),
        "cut-off/share": shall("2.2.4"),
        "plausibility": shall("2.2.7"),
        "metal-balance": should("2.2.7"),
        **dict.fromkeys(OTHER_BALANCES, should("2.2.7")),
        "double-counting": shall("3.2.2"),
        "allocation/rule": shall("2.2.5"),
        "prices": should("2.2.5"),
        "electricity/grid": shall("3.3.2"),
        "electricity/age": should("3.3.3"),
        "fuel-factors": shall("3.2.2"),
        "data-sources/site": shall("2.2.7 and 3.2.3"),
        "data-sources/primary": should("2.2.7"),
    },
    attestations={"complete inventory": shall("2.2.4"), "sub-metering": shall("2.2.5"), "meters": shall("3.2.2")},
    routes=(Route(Text("manufacturing"), ("smelting", "refining", "casting")),),
    purity=Purity(99.994, inclusive=True),
    cut_off=CutOff(),
)

_FORM = FormRoute(
    label=Text("a lead smelter, gate to gate"),
    form=Text("fuels, reductants, carbonates, electricity and heat"),
    product="lead ingot",
    assays=(),
    country="CN",
    datasets={"electricity": "grid CN combustion", "heat": "heat CN combustion"},
    processes=(
        FormProcess(
            Text("lead smelter"),
            "smelting+refining+casting",
            "",
            "bituminous coal, diesel, natural gas, coke, anthracite, limestone, soda ash, electricity, heat, "
            f"{WASTE_HEAT}, lead ingot",
        ),
    ),
)


PROFILE = Profile(
    name="ndrc",
    title=Text("NDRC non-ferrous guideline"),
    full_title=Text(
        "NDRC, Guideline on accounting and reporting greenhouse gas emissions of other non-ferrous metal smelting "
        "and rolling enterprises (trial)"
    ),
    references=references.NDRC,
    metal="Pb",
    unit="kg CO2/t",
    scale=1000,
    gwp=GWP_SETS["ndrc"],
    allocation=AllocationRule("mass", ""),
    gate_to_gate=True,
    only_co2=True,
    classes=(
        Bucket("direct", Text("direct"), scopes={"scope1"}),
        Bucket("energy indirect", Text("energy indirect"), scopes={"scope2"}),
        Bucket("other indirect", Text("other indirect")),
    ),
    requirements=_REQUIREMENTS,
    forms={"primary": _FORM},
    outline="ndrc",
)
