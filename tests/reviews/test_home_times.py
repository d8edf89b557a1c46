from apps.core.models import Plant


def test_the_home_page_shows_each_time_in_its_plants_zone(work, client_as):
    Plant.objects.update(time_zone="Asia/Tokyo")
    work.approve()
    work.fail(6)
    work.supervisor.post(f"{work.submit()}request-changes/", {"note": "Check the valve."})
    assert "UTC" not in client_as("engineer").get("/").text
    work.submit()
    home = client_as("supervisor").get("/").text
    assert " JST" in home and "UTC" not in home
