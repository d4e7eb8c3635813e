from django.dispatch import Signal

# Sent inside the writing transaction. `ids` are surveys that were added or changed;
# `left_site_ids` are sites that lost a survey.
surveys_changed = Signal()
