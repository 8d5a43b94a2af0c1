"""The settings of a server whose downloads break off when a request's header `Break` says how."""

import os
import signal
from itertools import islice

from tests.child_settings import *  # noqa: F403
from tests.child_settings import MIDDLEWARE

MIDDLEWARE.append(f"{__name__}.break_downloads")


def break_downloads(get_response):
    def broken(chunks, how):
        yield from islice(chunks, 2)  # The mark of UTF-8, and the first rows.
        if how == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        raise OSError("The database went away.")

    def respond(request):
        response = get_response(request)
        if how := request.headers.get("Break"):
            response.streaming_content = broken(response.streaming_content, how)
        return response

    return respond
