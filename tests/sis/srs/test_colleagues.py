import pytest
from django.urls import reverse

from apps.sis.models import DeviceRequirement

pytestmark = pytest.mark.browser


def type_into(page, field, text):
    cell = page.get_by_role("table", name="Pressure").locator(f"[data-cell$=':{field}']").first
    cell.click()
    cell.locator("input, textarea").fill(text)
    page.keyboard.press("Enter")
    return cell


def test_colleagues_who_begin_the_same_row_make_one_and_overwrite_nothing_unseen(page_as, trip):
    from playwright.sync_api import expect

    first, second, third = pages = [page_as(role) for role in ("engineer", "supervisor", "admin")]
    for page in pages:
        page.goto(reverse("sis:requirements", args=[trip.site.plant.code, trip.function.pk]))
    expect(type_into(first, "trip_value", "12")).to_have_text("12")
    expect(type_into(second, "unit", "barg")).to_have_text("barg")
    cell = type_into(third, "trip_value", "14")
    expect(cell).to_contain_text("Someone else changed this to “12”")
    assert list(DeviceRequirement.objects.values_list("trip_value", "unit")) == [(12, "barg")]
    cell.get_by_role("button", name="Keep mine").click()
    expect(cell).to_have_text("14")
    assert list(DeviceRequirement.objects.values_list("trip_value", "unit")) == [(14, "barg")]
