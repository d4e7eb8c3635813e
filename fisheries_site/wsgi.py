import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheries_site.settings")
application = get_wsgi_application()
# Resolving a route imports every view, so that the first visitor does not wait for SciPy.
reverse("health")
# Or each full collection would walk all of that, and hold up a request by a tenth of a second.
gc.freeze()
