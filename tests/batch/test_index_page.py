import pytest
from browser import chromium
from scan_files import image, save

from mien.batch.index_page import sheet_html
from mien.batch.layout import fit_folders, place_of
from mien.batch.status import Row
from mien.batch.tasks import THUMBNAIL, Findings, Status

ODD = "a</script><!--<img src=x onerror=\"document.title=1\">#50% &amp; 'é'.ply"


def fitted(name, folder, distance, outputs=()):
    return Row(name, folder, Findings(Status.OK, "", (name,), "mm", distance, 1, 1), outputs)


@pytest.mark.slow
def test_the_page_shows_the_worst_of_thousands_first_and_names_as_text(tmp_path):
    folder = fit_folders([ODD], {})[ODD]
    rows = [fitted(f"scan {number}.ply", "fits", number / 1e5) for number in range(20_000)]
    rows += [fitted(ODD, folder, 9, ("preview.png", THUMBNAIL))]
    rows += [Row("broken.ply", "", Findings(Status.UNREADABLE, ODD))]
    files = {place_of(name, ODD, folder): image() for name in ("preview.png", THUMBNAIL)}
    path = save(tmp_path, {"index.html": b"".join(sheet_html(rows))} | files)
    with chromium() as browser:
        page, errors = browser.new_page(), []
        page.on("pageerror", errors.append)
        page.goto(path.as_uri())
        names = page.locator("article h2")
        assert names.all_text_contents()[:3] == ["broken.ply", ODD, "scan 19999.ply"]
        assert page.locator(".error").first.text_content() == ODD
        assert (names.count(), page.title()) == (120, "mien batch")
        page.wait_for_function("document.querySelector('img[src]').naturalWidth === 6")
        page.click("#next")
        assert page.text_content("#range") == "121–240 of 20,002"
        page.fill("#search", "SCAN 1234.")
        assert names.all_text_contents() == ["scan 1234.ply"]
        page.fill("#search", "")
        page.select_option("#status", "ok")
        page.select_option("#order", "name")
        assert names.all_text_contents()[:4] == [ODD, "scan 0.ply", "scan 1.ply", "scan 2.ply"]
        page.click("a.picture")
        page.wait_for_function("document.images[0]?.naturalWidth === 6 && !document.links.length")
        assert page.url.endswith("/preview.png")
        assert not errors
