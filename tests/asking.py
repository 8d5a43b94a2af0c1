"""Answering the question that comes before a risky save."""

from django.test import Client


def is_question(response):
    return response.status_code == 200 and not response.streaming and b'id="question"' in response.content


def answer(client, response, button, value=""):
    """Press one of the question's buttons."""
    fields = {}
    for name, posted in [*response.context["posted"], (button, value)]:
        fields.setdefault(name, []).append(posted)
    return client.post(response.wsgi_request.get_full_path(), fields)


def anyway(client, response):
    """What a save leads to once “Save anyway” is pressed, if it was asked about."""
    while is_question(response):
        response = answer(client, response, "_confirmed", response.context["token"])
    return response


class HeedlessClient(Client):
    """A client that answers every question with “Save anyway”."""

    def post(self, *args, **kwargs):
        return anyway(self, super().post(*args, **kwargs))
