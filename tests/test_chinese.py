"""The Chinese of every message and term reads as a Chinese engineer writes it."""

import re

import pytest

import leadlca
from leadlca import text
from leadlca.study.catalogue import TABLES
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from scripts import catalogue
from tests.plants import smelter

# 国家 alone is right only in the name of a state body, a national rule or the IPCC's guidelines.
UNWANTED = re.compile("(?<!恢)复原|投入物流|指纹|国家(?!或地区|发展改革委|统计局|能源局|温室气体清单|明令|鼓励|标准)")
HAN = "\u4e00-\u9fff"
HALF_WIDTH = re.compile(rf"[{HAN}] ?[,;:?!.'\"()]|[,;:?!'\"()] ?[{HAN}]|'§'|§[,;:] ?§")
CODE = re.compile(r"`[^`]*`|[\w.§]+\([^()\u4e00-\u9fff]*\)|\([^()]*−[^()]*\)| \.[a-z§]+", re.ASCII)


def messages():
    translated = text.catalogue("zh")
    return [translated[key] for key in catalogue.messages() if key in translated]


def has_half_width_punctuation(message):
    """Outside placeholders, code, formulas and the endings of file names."""
    plain = CODE.sub("§", re.sub(r"\{[^{}]*\}", "§", message).replace("、.", "、 ."))
    return bool(HALF_WIDTH.search(plain))


def test_no_message_has_a_word_that_engineers_do_not_use():
    assert [message for message in messages() if UNWANTED.search(message)] == []


def test_no_header_or_choice_has_one():
    described = [one for kind in (Settings, *(t.row_type for t in TABLES.values())) for one in columns(kind).values()]
    terms = [one.header for one in described] + [
        one.choices.label(word) for one in described for word in one.choices or ()
    ]
    assert [term("zh") for term in terms if UNWANTED.search(term("zh"))] == []


def test_punctuation_is_full_width():
    assert [message for message in messages() if has_half_width_punctuation(message)] == []


@pytest.mark.parametrize(
    ("message", "wrong"),
    [
        ("缺少 '{name}'。", True),
        ("缺少数量,请填写", True),
        ("电力(外购)", True),
        ("缺少“{name}”。", False),
        ("以 .xlsx 结尾", False),
    ],
)
def test_half_width_punctuation_is_noticed(message, wrong):
    assert has_half_width_punctuation(message) is wrong


@pytest.mark.parametrize("key", ["国家", "国家或地区"])
def test_the_released_word_for_country_is_still_read(tmp_path, key):
    folder = smelter().remove("study", "country").add("study", f"{key},CN").write(tmp_path / "plant")
    assert leadlca.load(folder).settings.country == "CN"
