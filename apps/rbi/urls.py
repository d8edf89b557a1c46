from django.urls import path

from apps.rbi.views import criteria, equipment, risk

_ASSESSMENT = "inspection/assessments/<uuid:assessment>/"

urlpatterns = [
    path("inspection/", risk.overview, name="overview"),
    path("inspection/plan/", risk.plan, name="plan"),
    path("inspection/plan.xlsx", risk.workbook, name="workbook"),
    path("inspection/plan.ics", risk.calendar, name="calendar"),
    path("inspection/assessments/", risk.assessments, name="assessments"),
    path(_ASSESSMENT, risk.overview, name="assessment"),
    path(f"{_ASSESSMENT}plan/", risk.plan, name="assessment_plan"),
    path(f"{_ASSESSMENT}plan.xlsx", risk.workbook, name="assessment_workbook"),
    path(f"{_ASSESSMENT}plan.ics", risk.calendar, name="assessment_calendar"),
    path("inspection/equipment/", equipment.equipment_list, name="equipment_list"),
    path("inspection/equipment/new/", equipment.add_equipment, name="add_equipment"),
    path("inspection/equipment/<uuid:equipment>/", equipment.equipment_page, name="equipment"),
    path("inspection/parts/<uuid:part>/", equipment.part_page, name="part"),
    path("inspection/parts/<uuid:part>/working/", equipment.working, name="working"),
    path("inspection/criteria/", criteria.criteria, name="criteria"),
    path("inspection/criteria/<uuid:policy>/matrix/", criteria.edit_matrix, name="edit_matrix"),
    path("inspection/criteria/<uuid:policy>/edition/", criteria.edition, name="edition"),
    path("inspection/techniques/", criteria.techniques, name="techniques"),
    path("inspection/criteria/table.xlsx", criteria.table, name="table"),
]
