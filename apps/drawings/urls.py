from django.urls import path

from apps.drawings.views import filing, register, sheets, studies

urlpatterns = [
    path("drawings/", register.drawings, name="list"),
    path("drawings/confirm/", filing.confirm, name="confirm"),
    path("drawings/read-again/", filing.read_again, name="read_again"),
    path("drawings/<uuid:drawing>/", register.drawing, name="drawing"),
    path("drawings/revisions/<uuid:revision>/", register.revision, name="revision"),
    path("drawings/sheets/<uuid:sheet>/", sheets.sheet, name="sheet"),
    path("drawings/sheets/<uuid:sheet>/tiles/<str:name>", sheets.tile, name="tile"),
    path("studies/<uuid:study>/drawings/", studies.drawings, name="study"),
]
