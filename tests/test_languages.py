"""The catalogues, and that a further language is only data."""

import pickle
import shutil
from string import Formatter

import pytest

from leadlca import text
from leadlca.text import Term, Text, in_context, joined, languages, verbatim
from scripts import catalogue
from tests.plants import smelter
from tests.support import command


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("lang", languages()[1:])
def test_every_message_has_a_translation(lang):
    translated = text.catalogue(lang)
    assert sorted(key for key in catalogue.messages() if not translated.get(key)) == []


@pytest.mark.parametrize("lang", languages()[1:])
def test_a_translation_has_the_placeholders_of_its_message(lang):
    translated = text.catalogue(lang).items()
    assert [key for key, said in translated if placeholders(said) != placeholders(key[1])] == []


def test_arguments_follow_the_language_and_users_words_do_not():
    role = Term("fuel", zh="燃料")
    said = Text("Use one of: {choices}.", choices=joined([role, verbatim("Total"), "{x}"]))
    assert (said("en"), said("zh")) == ("Use one of: fuel, Total, {x}.", "可选：燃料、Total、{x}。")
    assert pickle.loads(pickle.dumps(said))("zh") == said.zh


def test_a_context_tells_two_meanings_apart():
    assert (Text("Total")("zh"), in_context("score", "Total")("zh")) == ("合计", "总评分")


@pytest.fixture
def german(tmp_path, monkeypatch):
    folder = shutil.copytree(text.LOCALE, tmp_path / "locale")
    translated = {("", "without credits"): "ohne Gutschriften", ("", "Summary"): "Zusammenfassung"}
    catalogue.write(folder / "de" / "LC_MESSAGES" / "leadlca.po", "de", translated)
    monkeypatch.setattr(text, "LOCALE", folder)
    languages.cache_clear()
    yield
    languages.cache_clear()


def test_a_third_language_needs_only_a_catalogue(german, tmp_path):
    study = smelter().write(tmp_path / "study")
    printed = command("run", study, "--lang", "de").out
    assert "ohne Gutschriften" in printed
    assert "By scope" in printed  # what is not yet translated stays English
    assert command("report", study, "--lang", "de", "-o", tmp_path / "report.html").status == 0
    assert "Zusammenfassung" in (tmp_path / "report.html").read_text("utf-8")
    assert command("convert", study, tmp_path / "study.xlsx", "--lang", "de").status == 0
    assert command("run", tmp_path / "study.xlsx", "--json").json()["footprint"] == pytest.approx(0.6)


def test_a_verb_agrees_with_a_list_of_names():
    def said(*names):
        return Text("The feed {feed} {feed:has|have} no transport.", feed=text.quoted(names, limit=2))

    assert said("a").en == "The feed 'a' has no transport."
    assert said("a", "b", "c").en == "The feed 'a', 'b' (+1) have no transport."
    assert said("a", Term("ore", zh="矿石"))("zh") == "原料“a”、“矿石”没有运输数据。"
