"""Units as bills and certificates state them."""

import zipfile

import pytest

import leadlca
from leadlca import LeadlcaError, calculate
from leadlca.findings import Unreadable
from leadlca.lca.calculation import calculation
from leadlca.study.parsing.rows import unit_for
from leadlca.study.units import parse_unit
from tests.books import books
from tests.engagement.works import factor, lead, power, row, study

THERM = 0.105505585262  # GJ
GAS = {"fuel": "natural gas", "unit": "Nm3", "NCV GJ/unit": 0.036, "CO2 kg/GJ": 56}
LORRY = factor("lorry", 0.1, "kg CO2e/tkm")


def plant(*flows, **tables):
    return study([lead(None), *flows], **tables)


def burning(amount, unit, name="natural gas", fuel=GAS, supply=(0, "t CO2e/GJ"), **more):
    flow = row(None, "fuel", name, amount, unit, **more)
    return plant(flow, fuels=[fuel | {"fuel": name}], datasets=[factor(name, *supply)])


@pytest.mark.parametrize(
    ("unit", "moles"),
    [
        ("Sm3", 101325 / 8.314462618 / 288.15),
        ("scf", 1.19804),  # as published for 60 °F and 14.73 psia
        ("CCF", 119.804),
        ("Mcf", 1198.04),
        ("MMscf", 1198040),
    ],
)
def test_volumes_of_gas_are_counted_at_0_degrees(unit, moles):
    assert parse_unit(unit).size == pytest.approx(moles * 0.022413970, rel=2e-5)


def test_water_in_ccf_is_not_a_gas():
    water = plant(row(None, "material", "mains water", 1000, "ccf"), datasets=[factor("mains water", 1, "kg CO2e/m3")])
    assert calculate(water).total_t == pytest.approx(100 * 0.3048**3)


@pytest.mark.parametrize(
    ("unit", "gj"),
    [
        ("therm gross", 0.9 * THERM),
        ("therms (HHV)", 0.9 * THERM),
        ("therm net", THERM),
        ("MMBtu LHV", 10 * THERM),
        ("kWh (Hs)", 0.9 * 0.0036),
        ("kWh Gross CV", 0.9 * 0.0036),
        ("GJ net", 1),
    ],
)
def test_gross_energy_is_made_net(unit, gj):
    typed = burning(10000, unit)
    assert calculate(typed).total_t == pytest.approx(10000 * gj * 0.056)
    assert typed.with_settings(name="again").flows[1].unit == typed.flows[1].unit


def test_the_ratio_of_net_to_gross_is_the_fuels_own():
    assert calculate(burning(1000, "GJ gross", "fuel oil")).total_t == pytest.approx(950 * 0.056)
    assert calculate(burning(1000, "GJ gross", **{"GJ/unit": 0.903})).total_t == pytest.approx(903 * 0.056)
    for other in ("coal gas", "wood", "hydrogen"):
        with pytest.raises(LeadlcaError, match=r"GJ gross, which does not convert.*GJ/unit"):
            calculate(burning(1000, "GJ gross", other))


@pytest.mark.parametrize(("amount", "unit"), [(1000, "GJ gross"), (900, "GJ"), (25000, "Nm3")])
def test_factors_may_be_per_gross_energy(amount, unit):
    typed = burning(amount, unit, supply=(10, "kg CO2e/GJ gross"))
    assert calculate(typed).total_t == pytest.approx(900 * 0.056 + 10)


def test_a_factor_per_gross_energy_can_be_exported(tmp_path):
    typed = burning(1000, "GJ gross", supply=(10, "kg CO2e/GJ gross"))
    leadlca.write_export(typed, tmp_path / "plant.zip", to="openlca")
    assert any(name.startswith("processes/") for name in zipfile.ZipFile(tmp_path / "plant.zip").namelist())


@pytest.mark.parametrize("unit", ["therm", "MMBtu", "Dth"])
def test_a_bare_therm_of_fuel_has_two_readings(unit):
    with pytest.raises(LeadlcaError, match=r"flows:3, column unit.*gross or net.*Write '(therm|MMBtu) gross'"):
        calculate(burning(10000, unit))


def test_a_bare_therm_is_read_where_nothing_rests_on_the_difference():
    alike = {"unit": "MMBtu", "CO2 t/unit": 0.05}
    assert calculate(burning(10000, "therm", fuel=alike, supply=(0, "t CO2e/MMBtu"))).total_t == pytest.approx(50)
    steam = plant(row(None, "heat", "steam", 1000, "MMBtu"), datasets=[factor("steam", 0.1, "t CO2e/GJ")])
    assert calculate(steam).total_t == pytest.approx(1000 * THERM)


@pytest.mark.parametrize(("amount", "unit"), [(900, "dmt"), (1000, "wmt")])
@pytest.mark.parametrize(("per", "tonnes"), [("t CO2e/dmt", 900), ("t CO2e/wmt", 1000), ("t CO2e/t", 1000)])
def test_dry_and_wet_tonnes(amount, unit, per, tonnes):
    ore = row(None, "material", "ore", amount, unit, **{"moisture %": 10})
    leg = {"process": "furnace", "flow": "ore", "dataset": "lorry", "distance km": 100}
    typed = plant(ore, datasets=[factor("ore", 1, per), LORRY], transport=[leg])
    assert calculate(typed).total_t == pytest.approx(tonnes + 1000 * 100 * 0.1 / 1000)


def test_dry_tonnes_of_months_with_other_moistures():
    halves = [row(f"2025-H{n}", "material", "ore", 720, "dmt", **{"moisture %": 10 * n}) for n in (1, 2)]
    for per, tonnes in (("t CO2e/t", 800 + 900), ("t CO2e/dmt", 1440)):
        assert calculate(study([lead(), *halves], datasets=[factor("ore", 1, per)])).total_t == pytest.approx(tonnes)
    ore = calculation(study([lead(), *halves], datasets=[factor("ore", 1, "t CO2e/t")])).study.flows[1]
    assert (ore.amount, ore.unit.name) == (pytest.approx(1700), "t")


@pytest.mark.parametrize(("header", "km"), [("Distance (miles)", 1.609344), ("distance nmi", 1.852)])
def test_distances_in_miles(tmp_path, header, km):
    leg = {"process": "furnace", "flow": "lead", "dataset": "lorry"}
    legs = [leg | {header: "100 * far", "uncertainty": "uniform 90..110"}, leg | {"distance km": 50}]
    typed = plant(datasets=[LORRY], transport=legs, parameters=[{"parameter": "far", "value": 1}])
    leadlca.new_form(tmp_path / "form.xlsx", study=typed)
    for source in (typed, tmp_path / "form.xlsx"):
        assert calculate(source).total_t == pytest.approx(10 * km + 5)
    further = typed.with_parameters(far=2).transport[0]
    assert (further.distance, further.uncertainty.high) == pytest.approx((200 * km, 220 * km))
    with pytest.raises(LeadlcaError, match="in two units"):
        plant(transport=[leg | {header: 1, "distance km": 1}])


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("kWh/t", "It is a rate"),
        ("t per day", "It is a rate"),
        ("MW", "It is a power"),
        ("kilowatt", "It is a power"),
        ("Mm3", "a thousand or a million"),
        ("MBtu", "a thousand or a million"),
        ("MM", "more than one meaning"),
        ("ktonnes", "Convert the figure"),
        ("megatonne", "Convert the figure"),
        ("hl", "Convert the figure"),
        ("100 kg", "Convert the figure"),
    ],
)
def test_no_hint_keeps_a_figure_under_another_size(typed, words):
    with pytest.raises(Unreadable, match=words) as refused:
        parse_unit(typed)
    assert "Did you mean" not in str(refused.value)


def test_a_slip_in_a_word_is_still_mended():
    with pytest.raises(Unreadable, match="Did you mean 't'"):
        parse_unit("tonnnes")


@pytest.mark.parametrize(
    "tables",
    [
        {"fuels": [{"fuel": "coal", "unit": "t", "NCV kcal/kg": 6000}]},
        {"transport": [{"process": "furnace", "flow": "lead", "distance (m)": 500}]},
        {"flows": [lead(None, **{"Ag oz/t": 3})]},
    ],
)
def test_a_header_in_another_unit_asks_for_a_conversion(tables):
    with pytest.raises(LeadlcaError, match="Convert its figures to the unit of"):
        plant().with_tables(**tables)


@pytest.mark.parametrize("header", ["Zn g/L", "Zn (mg/l)", "zinc kg/m3", "Zn gpl", "锌含量 g/L"])
def test_an_assay_by_volume_is_refused(header):
    with pytest.raises(LeadlcaError, match=r"flows:3.*assay by volume.*'Zn %'"):
        calculate(plant(power(None, 1000, **{header: 150})))
    assert calculate(plant(power(None, 1000, **{f"unused {header}": 150}))).footprint == pytest.approx(0.5)


def with_parameter(value, change=None, amount="1000 * load", **more):
    scenarios = [{"scenario": "other", "parameter": "load", "value": change}] if change else []
    return plant(power(None, amount, **more), parameters=[{"parameter": "load", "value": value}], scenarios=scenarios)


@pytest.mark.parametrize(
    ("value", "change", "load"), [("90%", "-10 %", 0.81), ("90 %", "95%", 0.95), (0.9, "+10%", 0.99), ("90%", 1, 1)]
)
def test_a_parameter_may_be_a_percentage_and_move_by_one(tmp_path, value, change, load):
    leadlca.convert(with_parameter(value, change), tmp_path / "copy.xlsx")
    assert calculate(tmp_path / "copy.xlsx").footprint == pytest.approx(0.45)
    assert calculate(tmp_path / "copy.xlsx", scenario="other").footprint == pytest.approx(load / 2)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({"value": 90, "change": "95%"}, "has no sign"),
        ({"value": "90%", "amount": "1000 * load / 100"}, "Leave out the division"),
        ({"value": "8%", "moisture %": "load"}, "multiply the formula by 100"),
        ({"value": "65%", "Pb %": "load"}, "multiply the formula by 100"),
    ],
)
def test_a_percentage_is_never_taken_for_its_points(typed, words):
    with pytest.raises(LeadlcaError, match=words):
        with_parameter(**typed)


@pytest.mark.parametrize(
    ("billed", "flow", "size"),
    [
        ("dmt", row(None, "material", "ore", 1, "t", **{"moisture %": 20}), 1.25),
        ("dmt", row(None, "material", "ore", 1, "dmt", **{"moisture %": 20}), 1),
        ("ccf", row(None, "material", "water", 1, "m3"), 2.8316846592),
        ("therm", row(None, "fuel", "gas", 1, "GJ gross"), THERM),
        ("therm", row(None, "fuel", "gas", 1, "GJ"), None),
    ],
)
def test_a_ledgers_unit_is_read_as_that_of_its_row(billed, flow, size):
    typed = plant(flow).flows[1]
    unit = unit_for(parse_unit(billed), typed)
    assert (unit.size / typed.unit.size if unit.dimension == typed.unit.dimension else None) == pytest.approx(size)


def test_a_main_meter_in_bare_therms_has_two_readings():
    meters = [{"role": "fuel", "flow": "natural gas", "amount": 10000, "unit": "therm"}]
    with pytest.raises(LeadlcaError, match=r"meters:2, column unit.*gross or net"):
        calculate(burning(20000, "Nm3").with_tables(meters=meters))


@pytest.mark.parametrize(
    ("country", "name", "unit", "in_doubt"),
    [
        ("GB", "natural gas", "kWh", True),
        ("DE", "天然气", "兆瓦时", True),
        ("DE", "natural gas", "MWh net", False),
        ("DE", "natural gas", "MWh gross", False),
        ("DE", "heavy fuel oil", "MWh", False),
        ("NZ", "natural gas", "kWh", True),
        ("", "natural gas", "kWh", True),
        ("CN", "natural gas", "MWh", False),
    ],
)
def test_bare_kilowatt_hours_of_gas_are_in_doubt_where_bills_count_them_gross(country, name, unit, in_doubt):
    result = calculate(study([lead(None), row(None, "fuel", name, 1000, unit)], {"country": country}, datasets=[]))
    assert ("gross-kwh" in [found.id for found in result.findings if found.is_open_doubt]) is in_doubt


@pytest.mark.parametrize(
    ("unit", "gj", "in_doubt"), [("MWh gross", 3240, False), ("MWh net", 3600, False), ("GJ", 3600, True)]
)
def test_a_ledgers_bare_kilowatt_hours_are_gross_or_net_as_their_row_says(tmp_path, unit, gj, in_doubt):
    flows = [books.row("fuel", "natural gas", None, unit, ledger="buys", item="G")]
    tables = {"keys": {"country": "DE"}, "fuels": [GAS], "datasets": [factor("natural gas", 0, "t CO2e/GJ")]}
    result = calculate(books.booked(tmp_path, ["2025-06-01;G;;1000000;kWh"], flows, **tables))
    assert result.total_t == pytest.approx(gj * 0.056)
    assert ("gross-kwh" in [found.id for found in result.findings if found.is_open_doubt]) is in_doubt
