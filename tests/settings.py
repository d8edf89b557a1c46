"""Settings for the tests. Every process has its own data folder and database, so runs never collide."""

import atexit
import os
import shutil
import tempfile
import uuid

_folder = tempfile.mkdtemp(prefix="safetyweb-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("SAFETYWEB_")]:
    del os.environ[_name]
os.environ["SAFETYWEB_DATA"] = _folder
# Playwright keeps an event loop running in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from safetyweb.settings import *  # noqa: E402, F403
from safetyweb.settings import DATABASES  # noqa: E402

_database = DATABASES["default"]
_database["CONN_MAX_AGE"] = 0
if _database["ENGINE"].endswith("sqlite3"):
    # A file, not memory: the live server's threads each need a connection of their own.
    _database["TEST"] = {"NAME": os.path.join(_folder, "test.sqlite3")}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _database["TEST"] = {"NAME": f"test_safetyweb_{uuid.uuid4().hex[:12]}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
JOBS_RUN_INLINE = True
WHITENOISE_AUTOREFRESH = True  # Otherwise every test client would list all static files first.
MEDIA_URL = "/unserved-files/"  # The live server would otherwise take every path for a stored file's.
