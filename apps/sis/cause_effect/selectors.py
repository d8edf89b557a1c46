from django.db.models import QuerySet

from apps.core.database import consistent_read
from apps.core.models import Plant
from apps.plants.models import SafetyFunction
from apps.sis.cause_effect.matrix import Matrix, matrix_of
from apps.sis.designs import read_functions


def read_matrix(plant: Plant, functions: QuerySet[SafetyFunction]) -> Matrix:
    with consistent_read():
        return matrix_of(read_functions(plant, functions))
