"""The report in Chromium."""

import shutil

import pytest

from leslie_tasks.present.report import html
from tests.present.made_up import SCRIPT
from tests.present.stores import model_id, rows, studies, town_boundaries, towns

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")

QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
QUIET += ["--disable-component-update", "--disable-sync"]
A4_WITHIN_MARGINS = 688  # px
FONTS = ["sans-serif", "monospace", "'DejaVu Serif', serif"]
LINES = "all => all.map(it => Math.round(it.offsetHeight / parseFloat(getComputedStyle(it).lineHeight)))"
# The share of each chart's pixels that are in colour, which axes and labels are not.
COLOURED = """canvases => canvases.map(canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let coloured = 0;
    for (let i = 0; i < data.length; i += 4) coloured += data[i + 3] > 0 && Math.abs(data[i] - data[i + 2]) > 100;
    return 4 * coloured / data.length;
})"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=[*QUIET])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a store's report. No test may cause a console message, an error, or a request for anything else."""
    page, seen, out = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: seen.append(message.text))
    page.on("pageerror", lambda error: seen.append(str(error)))
    page.on("request", lambda request: request.url.startswith(out.as_uri()) or seen.append(request.url))

    def open_report(db, lang="en", width=1200, at="", boundaries=None):
        html.write_report(db, out, lang=lang, boundaries=boundaries)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(out.as_uri() + at)
        page.wait_for_selector(".shown canvas")
        return page

    yield open_report
    page.close()
    assert not seen


def listed(page):
    return page.locator("#regions tbody a").all_text_contents()


def test_the_overview_sorts_and_searches(opened):
    page = opened(towns(), "id")
    for heading, column in (("Jiwa 2020", "base_total"), ("Laju jangka panjang", "annual_growth")):
        sql = f"SELECT region FROM comparison WHERE scenario = 'baseline' ORDER BY {column} DESC"
        expected = [region for (region,) in rows(towns(), sql)]
        page.get_by_role("button", name=heading).click()
        assert listed(page) == expected
        page.get_by_role("button", name=heading).click()
        assert listed(page) == expected[::-1]
    page.fill("#search", "BAY")
    assert listed(page) == ["Bayu"] and page.text_content("#shown") == "1 dari 5 ditampilkan"


@pytest.mark.parametrize("packed", [False, True])
def test_a_region_opens_with_its_charts_and_its_name_as_text(opened, monkeypatch, packed):
    monkeypatch.setattr(html, "PLAIN_PAGES", 0 if packed else 40)
    page = opened(towns())
    assert page.locator("article[data-packed]").count() == 5 * packed
    page.get_by_role("link", name=SCRIPT).click()
    page.wait_for_selector(f"#model-{model_id(towns(), SCRIPT)}.shown canvas")
    assert page.text_content(".shown h1") == SCRIPT
    assert page.evaluate("[window.broken, document.images.length]") == [None, 0]
    drawn = page.eval_on_selector_all(".shown canvas", COLOURED)
    assert len(drawn) == 10 and min(drawn) > 0.002
    page.go_back()
    page.wait_for_selector("#overview.shown canvas")


def test_the_map_changes_colour_and_a_click_opens_the_region_in_the_hole(opened):
    page = opened(towns(), width=360, boundaries=town_boundaries())
    assert page.evaluate("[window.broken, document.documentElement.scrollWidth]") == [None, 360]
    fills = "paths => paths.map(path => getComputedStyle(path).fill)"
    by_growth = page.eval_on_selector_all(".map a path", fills)
    page.get_by_role("button", name="Ageing").click()
    assert page.eval_on_selector_all(".map a path", fills) != by_growth
    assert page.locator(".map figcaption:visible").all_text_contents() == ["Share aged 65 and over, 2040"]
    arum = page.locator(f".map a[href='#model-{model_id(towns(), 'Arum')}'] path")
    arum.evaluate(
        "path => path.ownerSVGElement.append(path.parentNode)"
    )  # on top, so only a true hole lets Bayu through
    arum.click(force=True)
    page.wait_for_selector(f"#model-{model_id(towns(), 'Bayu')}.shown")
    page.get_by_role("link", name="Elasticities").click()
    assert 0 < page.get_by_role("heading", name="Elasticities").bounding_box()["y"] < 100


def test_a_phone_needs_no_sideways_scrolling(opened):
    page = opened(studies(), "id", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    for (model,) in rows(studies(), "SELECT model_id FROM models WHERE dataset = 'papua-barat'"):
        page.evaluate(f"location.hash = 'model-{model}'")
        page.wait_for_selector(f"#model-{model}.shown canvas")
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def widths_in_print(page):
    """Of the page in each of FONTS."""
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for font in FONTS:
        page.add_style_tag(content=f"body {{ font-family: {font}; }}")
        yield page.evaluate("document.documentElement.scrollWidth")


def test_print_unfolds_the_tables_and_cuts_none_off(opened):
    model = model_id(studies(), "%Banyumas", "method <> 'classic'")
    page = opened(studies(), width=A4_WITHIN_MARGINS, at=f"#model-{model}")
    assert page.locator(".shown details:not([open])").count() > 0
    for width in widths_in_print(page):
        assert width == A4_WITHIN_MARGINS
        assert page.eval_on_selector_all(".shown dd", LINES) == [1] * 4  # no key figure is broken
    assert page.locator(".shown details:not([open])").count() == 0
    assert page.pdf().count(b"/Subtype /Image") >= 8


def test_print_cuts_nothing_off_any_page_in_indonesian(opened):
    page = opened(studies(), "id", width=A4_WITHIN_MARGINS)
    page.evaluate("document.body.classList.add('print-all')")
    assert set(widths_in_print(page)) == {A4_WITHIN_MARGINS}
