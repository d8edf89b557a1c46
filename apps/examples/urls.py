from django.urls import path

from apps.examples import views

urlpatterns = [path("published/", views.published, name="published")]
