from datetime import timedelta

from django.urls import reverse
from playwright.sync_api import expect

from tests.support.browser import PHONE, assert_accessible, draw_charts
from tests.support.logger_files import START, columns, csv_bytes

DROP = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.dispatchEvent(new DragEvent("drop", { dataTransfer }));
}"""


def test_from_dropped_files_through_mapping_to_signals_and_a_lasso(page_of, owner, turbine, worker):
    page = page_of(owner)
    page.goto(reverse("records:list", args=[turbine.pk]))
    page.get_by_role("link", name="Upload records").click()
    page.wait_for_url("**/upload/")  # and so for the script that takes the drop
    for hour, (name, wind) in enumerate({"calm": 4.0, "<b>storm": 20.0}.items()):
        values = columns(only=("A3_N", "A3_E", "wind_speed", "rotor_speed"))
        values["wind_speed"][:], values["A3_N"][500] = wind, 40
        logged = dict(
            zip(("Acc A3 North", "Acc A3 East", "WindSpd", "RotSpd"), values.values(), strict=True)
        )
        content = csv_bytes(logged, start=START + timedelta(hours=hour))
        page.evaluate(DROP, [f"{name}.csv", content.decode()])
        expect(page.locator("#chosen")).to_contain_text(f"{hour + 1} file")
    page.get_by_role("button", name="Upload", exact=True).click()

    page.get_by_role("link", name="Map the columns").click()
    expect(page.get_by_label("Signal of Acc A3 East")).to_have_value("A3_E")
    assert_accessible(page)
    page.get_by_role("button", name="Save and import 2 files").click()

    expect(page.get_by_role("link", name="Analyse", exact=True)).to_be_visible()
    page.get_by_role("link", name="<b>storm", exact=True).click()
    expect(page.get_by_text("A3_N: a spike for 1 sample at 20.0 s")).to_be_visible()
    assert_accessible(page)
    expect(page.locator(".chart .scatterlayer .trace")).to_have_count(4)

    page.goto(reverse("records:list", args=[turbine.pk]))
    draw_charts(page)
    page.locator("#curve").scroll_into_view_if_needed()
    point = page.locator("#curve .scatterlayer .point").evaluate_all(
        "all => all.map(p => p.getBoundingClientRect()).sort((a, b) => a.x - b.x)[0].toJSON()"
    )
    page.mouse.move(point["x"] - 30, point["y"] + 40)
    page.mouse.down()
    for right, down in (40, 40), (40, -12), (-30, -12):
        page.mouse.move(point["x"] + right, point["y"] + down, steps=4)
    page.mouse.up()
    expect(page.get_by_text("Only the records inside the lasso")).to_be_visible()
    expect(page.locator("table.records td.name")).to_have_text(["calm"])
    page.set_viewport_size(PHONE)
    page.reload()
    assert_accessible(page)
