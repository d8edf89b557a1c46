from django.urls import path

from apps.studies.views import recommendations, studies

urlpatterns = [
    path("studies/", studies.studies, name="studies"),
    path("studies/<uuid:study>/", studies.overview, name="study"),
    path("studies/<uuid:study>/safeguards/", studies.safeguards, name="safeguards"),
    path("studies/<uuid:study>/parking/", studies.parking, name="parking"),
    path("studies/<uuid:study>/details/", studies.details, name="details"),
    path("studies/<uuid:study>/recommendations/", recommendations.register, name="study_recommendations"),
    path("recommendations/", recommendations.register, name="recommendations"),
    path("recommendations/<uuid:recommendation>/", recommendations.recommendation, name="recommendation"),
]
