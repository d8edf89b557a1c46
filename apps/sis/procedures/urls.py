from django.urls import path

from apps.sis.procedures import views

urlpatterns = [
    path("functions/<uuid:function>/procedures/", views.procedures, name="procedures"),
    path("functions/<uuid:function>/procedures/make/", views.make, name="make_procedure"),
    path("procedures/<uuid:procedure>/start/", views.start, name="start_test_sheet"),
    path("test-sheets/", views.sheet_list, name="test_sheets"),
    path("test-sheets/worker.js", views.worker, name="test_sheet_worker"),
    path("test-sheets/<uuid:sheet>/", views.sheet, name="test_sheet"),
    path("test-sheets/<uuid:sheet>/sign/", views.sign, name="sign_test_sheet"),
    path("test-sheets/<uuid:sheet>/correct/", views.correct, name="correct_test_sheet"),
]
