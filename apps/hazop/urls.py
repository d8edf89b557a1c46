from django.urls import path

from apps.hazop.views import criteria, guidewords, recommendations, studies, worksheet

urlpatterns = [
    path("studies/", studies.studies, name="studies"),
    path("studies/<uuid:study>/", studies.overview, name="study"),
    path("studies/<uuid:study>/worksheet/", worksheet.worksheet, name="worksheet"),
    path("studies/<uuid:study>/rows/", studies.rows, name="rows"),
    path("studies/<uuid:study>/completeness/", studies.completeness, name="completeness"),
    path("studies/<uuid:study>/safeguards/", studies.safeguards, name="safeguards"),
    path("studies/<uuid:study>/parking/", studies.parking, name="parking"),
    path("studies/<uuid:study>/details/", studies.details, name="details"),
    path("studies/<uuid:study>/details/criteria/", criteria.move, name="criteria"),
    path("studies/<uuid:study>/recommendations/", recommendations.register, name="study_recommendations"),
    path("recommendations/", recommendations.register, name="recommendations"),
    path("recommendations/<uuid:recommendation>/", recommendations.recommendation, name="recommendation"),
    path("guidewords/", guidewords.lists, name="guidewords"),
]
