import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from playwright.sync_api import expect

from tests.support.accounts import PASSWORD
from tests.support.browser import PHONE, assert_accessible
from tests.support.samples import TURBINE_FILE
from webapp.turbines.models import Turbine


def add(client, team, text=TURBINE_FILE, **fields):
    file = SimpleUploadedFile("mine.yaml", text.encode())
    return client.post(reverse("turbines:add"), {"team": team.pk, "file": file, **fields})


def test_an_analyst_logs_in_adds_a_turbine_and_sees_it_drawn(page_of, analyst, tmp_path):
    markup = "<b>A3</b>"
    (tmp_path / "turbine.yaml").write_text(TURBINE_FILE.replace("n: A3", f"n: '{markup}'"))
    page = page_of(None)
    page.goto("/turbines/add/")
    assert_accessible(page)
    page.get_by_label("Username").fill("analyst")
    page.get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_label("Turbine file").set_input_files(tmp_path / "turbine.yaml")
    page.get_by_role("button", name="Add turbine").click()
    expect(page.locator(".chart .textpoint").get_by_text(markup)).to_be_visible()
    assert_accessible(page)
    assert not page.locator(".modebar-btn[data-title*='loud' i]").count()
    page.get_by_role("button", name="Soil scale").focus()
    expect(page.get_by_role("tooltip")).to_contain_text("stiffness of all soil springs")
    page.keyboard.press("Escape")
    expect(page.get_by_role("tooltip")).to_be_hidden()
    page.set_viewport_size(PHONE)
    page.reload()
    assert_accessible(page)


@pytest.mark.parametrize("text", [TURBINE_FILE.replace("0.065", "65"), "[", "time,A1\n0,1\n"])
def test_a_wrong_file_is_named_and_nothing_is_stored(client_of, team, analyst, text):
    (message,) = add(client_of(analyst), team, text).context["form"].errors["file"]
    assert message.startswith("mine.yaml")
    assert not Turbine.objects.exists()


def test_one_file_serves_several_turbines_under_different_names(client_of, team, turbine, analyst):
    assert "already has a turbine named" in add(client_of(analyst), team).text
    add(client_of(analyst), team, name="B2")
    assert Turbine.objects.get(name="B2").current.spec.name == "B2"


def test_a_turbine_of_another_programs_simulations_is_marked(client_of, team, analyst):
    client = client_of(analyst)
    assert "tone-simulated" in client.get(add(client, team, simulated="on").url).text
