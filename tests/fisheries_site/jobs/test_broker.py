import threading
from contextlib import suppress
from queue import Empty

from kombu import Connection

from fisheries_site.broker import Transport


def test_a_reader_never_meets_half_a_message(tmp_path):
    folders = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path))
    with Connection(transport=Transport, transport_options=folders) as connection:
        channel, read = connection.channel(), []
        writer = threading.Thread(target=lambda: [channel._put("jobs", n) for n in range(500)])
        writer.start()
        while writer.is_alive() or any(tmp_path.iterdir()):
            with suppress(Empty):
                read.append(channel._get("jobs"))
    assert sorted(read) == list(range(500))
