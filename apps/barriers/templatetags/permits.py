from django import template

from apps.barriers.permits.clock import about

register = template.Library()
register.filter("hours_about", about)
