"""The page in a real browser, and the Word file in a real word processor."""

import re
import subprocess
import zipfile

import docx
import pytest
from playwright.sync_api import sync_playwright

from tests.report.reading import plain, read
from tests.support import program


@pytest.fixture(scope="module")
def browser():
    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.mark.parametrize(("model", "lang"), [("primary-lead", "en"), ("green-design", "zh"), ("tin-ingot", "en")])
def test_the_page_opens_with_no_error_or_request_and_fits_a4(browser, written, model, lang):
    address, heard, requested = written(model, "html", lang).as_uri(), [], []
    page = browser.new_context(offline=True).new_page()
    page.on("console", lambda message: heard.append(message.text))
    page.on("pageerror", heard.append)
    page.on("request", lambda request: requested.append(request.url))
    page.goto(address)
    assert (heard, requested) == ([], [address])
    assert page.evaluate("[...document.links].filter(link => !document.getElementById(link.hash.slice(1))).length") == 0
    heights = page.evaluate("[...document.querySelectorAll('figure > svg')].map(svg => svg.getBBox().height)")
    assert len(heights) >= 7
    assert min(heights) > 50

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 643, "height": 971})  # A4 less its margins, in CSS pixels
    assert page.evaluate("document.documentElement.scrollWidth") <= 643
    assert page.evaluate("Math.max(...[...document.querySelectorAll('figure')].map(one => one.offsetHeight))") <= 971
    width, height = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", page.pdf(prefer_css_page_size=True)).groups()
    assert (float(width), float(height)) == pytest.approx((595, 842), abs=1.5)


def test_a_word_file_has_words_own_headings_captions_and_contents(written):
    path = written("tin-ingot", "docx", "en")
    word = docx.Document(path)
    with zipfile.ZipFile(path) as archive:
        body = archive.read("word/document.xml").decode()
    captions = [one for one in word.paragraphs if one._p.style == "Caption" and re.match(r"\w+ \w-\d", one.text)]
    assert body.count(" SEQ ") == len(captions) > 20
    assert body.count(" TOC ") == 1
    assert set(re.findall(r'w:anchor="(\w+)"', body)) == set(re.findall(r'w:name="(_Toc\d+)"', body)) != set()
    assert body.count("<w:tblHeader/>") == len(read(path).tables)
    assert len(word.inline_shapes) >= 7
    assert max(shape.height.pt for shape in word.inline_shapes) <= 650
    assert (round(word.sections[0].page_width.mm), round(word.sections[0].page_height.mm)) == (210, 297)


def test_libreoffice_numbers_the_headings_and_captions_as_the_page_does(written, tmp_path):
    office, pdftotext = program("soffice", "libreoffice"), program("pdftotext")
    path, page = written("yuguang-2019", "docx", "en"), read(written("yuguang-2019", "html", "en"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = [office, profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, path]
    subprocess.run(convert, check=True, capture_output=True, timeout=200)
    # From the third page on, since the contents would hold the headings in any case.
    extract = [pdftotext, "-f", "3", "-layout", "-enc", "UTF-8", tmp_path / f"{path.stem}.pdf", "-"]
    text = plain(subprocess.run(extract, check=True, capture_output=True).stdout.decode())
    assert [words for words in (*page.headings, *(caption[:20] for caption in page.tables)) if words not in text] == []
