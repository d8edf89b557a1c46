from apps.core.jobs import periodic

from .services import discard_old_uploads

periodic("discard old uploads", seconds=3600)(discard_old_uploads)
