from django.urls import path
from rest_framework.routers import SimpleRouter

from apps.plants import api
from apps.plants.views import criteria, items, people, plants

urlpatterns = [
    path("", plants.home, name="home"),
    path("settings/", plants.settings, name="settings"),
    path("nodes/", items.nodes, name="nodes"),
    path("nodes/<uuid:node>/", items.node, name="node"),
    path("tags/", items.items, name="items"),
    path("tags/loops/", items.loops, name="loops"),
    path("tags/<uuid:item>/", items.item, name="item"),
    path("criteria/", criteria.show, name="criteria"),
    path("criteria/edit/", criteria.edit, name="edit_criteria"),
    path("criteria/<uuid:criteria>/", criteria.show, name="criteria_version"),
    path("people/", people.people, name="people"),
    path("people/add/", people.new_member, name="new_member"),
    path("people/<uuid:member>/invite/", people.invite, name="invite"),
    path("people/token/", people.new_token, name="new_token"),
    path("people/token/<uuid:token>/keep/", people.keep, name="keep_token"),
]

site_urlpatterns = [
    path("", plants.plant_list, name="list"),
    path("new-plant/", plants.new_plant, name="new"),
]

router = SimpleRouter()
router.register("plants", api.Plants, "plant")
api_urlpatterns = router.urls
