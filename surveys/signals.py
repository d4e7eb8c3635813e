from django.dispatch import Signal

# Sent inside the transaction that writes surveys, with any of:
#   ids            those that were added or changed
#   records        theirs, where the sender has them to hand
#   left_site_ids  sites that lost one
#   reviewed_ids   those whose state alone has changed
surveys_changed = Signal()
