"""The figures, from plain data: legible with a large plant, long names, negative values and Chinese."""

import io
import itertools

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread
from matplotlib.patches import Rectangle
from matplotlib.text import Text

import leadlca
from leadlca.present.figures import fonts, plots
from leadlca.present.figures.flowsheet import Box, InternalFlow, flowsheet
from leadlca.present.figures.sankey import Branch, sankey
from leadlca.present.figures.style import AMBER, GREEN, PALE, downstream_rows, saved, sheets
from scripts.benchmark.plants import random_plant

# With no font for them, Chinese characters are boxes of another width, and the user is told to install one.
HAS_CHINESE = fonts.has_glyph("铅")
NAMES = [
    f"oxygen-enriched bottom-blown smelting furnace, line {n}"
    if n % 3 or not HAS_CHINESE
    else f"富氧底吹氧化还原熔炼炉及余热锅炉收尘系统第{n}号"
    for n in range(25)
]
SHOW = "{:.2f}".format
pytestmark = pytest.mark.filterwarnings("ignore:Glyph .* missing")


def large_flowsheet():
    outputs = [("granulated slag sold to cement works", "credit"), ("gypsum sludge", "waste")]
    boxes = [Box(name, f"stage {n // 9}", n < 2, ["low-sulphur coke", "电力"], outputs) for n, name in enumerate(NAMES)]
    streams = [InternalFlow(f"bullion {n}", [a], [b]) for n, (a, b) in enumerate(itertools.pairwise(NAMES))]
    streams += [
        InternalFlow("flue dust", [NAMES[5], NAMES[9]], [NAMES[2]]),
        InternalFlow("power", [NAMES[0]], NAMES[3::3]),
    ]
    return flowsheet(boxes, streams, boundary="cradle to gate", upstream=True, excluded=["capital goods"], lang="en")


def large_sankey():
    links = [(a, b, 0.08 * (n + 1)) for n, (a, b) in enumerate(itertools.pairwise(NAMES))]
    branches = [Branch(name, name, 0.1, "burden") for name in NAMES]
    branches += [Branch(name, "copper matte", -0.02, "product") for name in NAMES]
    return sankey(NAMES, links, [*branches, Branch(NAMES[-1], "lead", -2.0, "declared")], show=SHOW, lang="zh")


def tangled(kind):
    """A plant of 25 processes with loops, shared products and credits."""
    tables = random_plant(3, processes=25)
    for row in (*tables["processes"], *tables["flows"], *tables["transport"]):
        row["process"] = NAMES[int(row["process"].split()[1])]
    return leadlca.figure(leadlca.Study.from_tables(**tables), kind)


LARGE = {
    "tangled flowsheet": lambda: tangled("flowsheet"),
    "tangled sankey": lambda: tangled("sankey"),
    "flowsheet": large_flowsheet,
    "sankey": large_sankey,
    "stacked": lambda: plots.stacked_bars(
        [(name, {"scope 1": n / 10, "credits": -1.0}) for n, name in enumerate(NAMES)], unit="kg", show=SHOW
    ),
    "waterfall": lambda: plots.waterfall(
        [*((name, (-1.0) ** n * n) for n, name in enumerate(NAMES)), ("net", None)], unit="kg", show=SHOW
    ),
    "tornado": lambda: plots.tornado(
        [(name, -1 - n / 9, -1 + n / 7) for n, name in enumerate(NAMES)],
        centre=-1,
        sides=("lower", "higher"),
        unit="kg",
        show=SHOW,
    ),
    "priorities": lambda: plots.priorities(
        [(name, f"L{n % 4}", n % 9 - 3) for n, name in enumerate(NAMES)], unit="score"
    ),
}


def labels_of(figure):
    axes = figure.axes[0]
    ticks = axes.get_yticklabels() if axes.axison else []
    return [
        label for label in (*axes.texts, *ticks, *(t for box in figure.legends for t in box.texts)) if label.get_text()
    ]


def bars_of(figure):
    """Each bar as (row, from, to, colour)."""
    return [
        (round(bar.get_center()[1]), bar.get_x(), bar.get_x() + bar.get_width(), mpl.colors.to_hex(bar.get_facecolor()))
        for bar in figure.axes[0].patches
        if isinstance(bar, Rectangle)
    ]


@pytest.mark.parametrize("kind", LARGE)
def test_a_large_plant_prints_legibly_with_no_label_covered_or_cut(kind):
    figure = LARGE[kind]()
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    labels = labels_of(figure)
    shrinkage = min(1, *(646 / (sheet.height * 72) for sheet in sheets(figure)))  # to fit 228 mm of A4
    assert min(label.get_size() for label in labels) * shrinkage >= 6
    boxes = [label.get_window_extent(renderer).padded(-1.5) for label in labels]
    pages = [sheet.transformed(figure.dpi_scale_trans) for sheet in sheets(figure)]
    assert all(any(page.contains(*box.min) and page.contains(*box.max) for page in pages) for box in boxes)
    pairs = itertools.combinations(zip(labels, boxes, strict=True), 2)
    assert [(a.get_text(), b.get_text()) for (a, one), (b, other) in pairs if one.overlaps(other)] == []
    # The end of a name is what tells these processes apart, so shortening must keep it.
    written = "".join(label.get_text() for label in labels).replace("\n", "").replace(" ", "")
    assert all(name[-7:].replace(" ", "") in written for name in NAMES)


def test_the_legend_of_a_tall_figure_covers_no_earlier_sheet():
    figure = tangled("sankey")
    first, *_, last = sheets(figure)

    def coloured_by_credits(sheet):
        """In the middle of the sheet's foot, where only the legend has that colour."""
        pixels = imread(io.BytesIO(saved(figure, "png", dpi=72, bbox_inches=sheet)))[-28:, :, :3]
        patch = np.abs(pixels - mpl.colors.to_rgb(GREEN)).max(axis=2) < 0.01
        return bool(patch[:, 60:325].any())

    assert (coloured_by_credits(first), coloured_by_credits(last)) == (False, True)


def test_a_waterfall_steps_from_gross_to_a_negative_net():
    figure = plots.waterfall(
        [("a", 3.0), ("b", 2.0), ("gross", None), ("acid", -6.0), ("net", None)], unit="", show=SHOW
    )
    assert [bar[1:3] for bar in bars_of(figure)] == [(0, 3), (3, 5), (0, 5), (5, -1), (0, -1)]
    assert [text.get_text() for text in figure.axes[0].texts][:5] == ["3.00", "2.00", "5.00", "-6.00", "-1.00"]


def test_negative_parts_stack_to_the_left_and_the_label_is_the_net():
    figure = plots.stacked_bars(
        [("smelter", {"a": 2.0, "credit": -3.0, "b": 0.5})], unit="", show=SHOW, credit="credit"
    )
    assert [bar[1:3] for bar in bars_of(figure)] == [(0, 2), (0, -3), (2, 2.5)]
    assert bars_of(figure)[1][3] == GREEN
    assert figure.axes[0].texts[0].get_text() == "-0.50"


def test_a_tornado_shows_an_input_that_lowers_the_result():
    figure = plots.tornado([("output", 1.2, 0.9)], centre=1.0, sides=("lower", "higher"), unit="", show=SHOW)
    assert {colour: end for _, _, end, colour in bars_of(figure)} == pytest.approx({PALE: 1.2, AMBER: 0.9})


def test_priorities_are_grouped_with_the_best_first():
    figure = plots.priorities([("a", "design", 1), ("b", "production", 5), ("c", "design", 3)], unit="")
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["c", "a", "b"]


@pytest.mark.parametrize("samples", [np.r_[np.linspace(-2, -1, 1999), 500.0], np.full(2000, 0.0)])
def test_a_histogram_counts_every_draw_and_no_outlier_sets_its_scale(samples):
    low, high = np.quantile(samples, [0.025, 0.975])
    figure = plots.histogram(
        samples, interval=("95 %", low, high), static=("s", low), median=("m", high), unit="", counted=""
    )
    assert figure.axes[0].patches[0].get_data().values.sum() == 2000
    assert figure.axes[0].get_xlim()[1] < 1


def test_a_sankey_shows_a_loop_leaving_and_coming_back():
    branches = [Branch("furnace", "furnace", 5.0, "burden"), Branch("refinery", "lead", -5.0, "declared")]
    links = [("furnace", "refinery", 6.0), ("refinery", "furnace", 1.0)]
    figure = sankey(["furnace", "refinery"], links, branches, show=SHOW, lang="en")
    written = [text.get_text() for text in figure.axes[0].texts]
    assert written == ["5.00", "furnace", "1.00", "← refinery", "1.00", "→ furnace", "5.00", "lead"]


def test_a_burden_that_a_credit_makes_negative_is_no_loop():
    branches = [
        Branch("breaker", "breaker", 1.0, "burden"),
        Branch("breaker", "plastic", -3.0, "credit"),
        Branch("furnace", "furnace", 7.0, "burden"),
        Branch("furnace", "lead", -5.0, "declared"),
    ]
    links = [("breaker", "furnace", -1.5), ("breaker", "furnace", -0.5)]
    figure = sankey(["breaker", "furnace"], links, branches, show=SHOW, lang="en")
    keys = [text.get_text() for text in figure.legends[0].texts]
    assert "net credit passed on" in keys
    assert "return loop" not in keys
    written = " ".join(text.get_text() for text in figure.axes[0].texts)
    assert "2.00 → furnace" in written
    assert "2.00 ← breaker" in written


def test_suppliers_come_first_and_a_loop_keeps_its_typed_order():
    links = [("mine", "furnace"), ("furnace", "refinery"), ("refinery", "furnace"), ("refinery", "casting")]
    assert list(downstream_rows(["casting", "furnace", "refinery", "mine"], links)) == [
        "mine",
        "furnace",
        "refinery",
        "casting",
    ]


def test_dollar_signs_are_not_mathematics_and_the_callers_settings_stay():
    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        figure = plots.waterfall([(r"$\nonsense{$", 1.0)], unit="$x$", show=SHOW)
        svg = saved(figure, "svg").decode()
        assert mpl.rcParams["font.size"] == 30
    assert r"$\nonsense{$</text>" in svg
    assert "$x$</text>" in svg
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_characters_that_no_font_has_are_named_with_the_remedy(monkeypatch):
    figure = plots.waterfall([("lead 铅锭", 1.0)], unit="", show=SHOW)
    assert "lead 铅锭" in [label.get_text() for label in figure.findobj(Text)]
    monkeypatch.setattr(fonts, "families", lambda: ["DejaVu Sans"])
    assert fonts.missing_characters(figure) == {"铅", "锭"}
    assert "fonts-noto-cjk" in str(fonts.font_advice({"铅"}))


def test_lines_break_between_words_and_between_chinese_characters():
    assert fonts.wrap("富氧底吹熔炼，还原", 40, 10, 3) == ["富氧底吹", "熔炼，还", "原"]
    assert fonts.wrap("lead  concentrate\nnorth", 70, 10, 3) == ["lead", "concentrate", "north"]
    assert all(fonts.width_of(line, 10) <= 50 for line in fonts.wrap("x" * 5000, 50, 10))


@pytest.mark.parametrize("kind", ["flowsheet", "sankey"])
def test_a_sheet_of_a_tall_figure_leaves_out_only_what_is_off_it(kind):
    figure = leadlca.figure(leadlca.Study.from_tables(**random_plant(1, processes=45)), kind)
    sheet = sheets(figure)[1]
    alone = [saved(figure, ending, bbox_inches=sheet, dpi=40) for ending in ("svg", "png")]
    figure.breaks = ()  # so that nothing is hidden
    whole = [saved(figure, ending, bbox_inches=sheet, dpi=40) for ending in ("svg", "png")]
    assert alone[0].count(b"<text") < 0.7 * whole[0].count(b"<text")
    assert alone[1] == whole[1]
