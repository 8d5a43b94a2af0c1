"""Calling the API with a token."""

import json

from django.contrib.auth.models import Group, User
from django.test import Client

from pricing.models import ApiToken
from pricing.services.tokens import issue_token


def user_in(role, username=None):
    user = User.objects.create_user(username or role.lower(), password="password", is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    return user


def secret_for(user=None):
    """With no user, that of a quote-only token."""
    return issue_token(ApiToken(name="test", user=user), issuer=user or User())


class Caller:
    def __init__(self, user=None):
        self.user = user
        self.secret = secret_for(user)
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}", query)

    def send(self, method, path, body=""):
        """`body` is sent as it is if it is text."""
        text = body if isinstance(body, str) else json.dumps(body)
        return self.client.generic(method, f"/api/v1/{path}", text, "application/json")

    def post(self, path, body=""):
        return self.send("POST", path, body)

    def pages(self, path, **query):
        pages = [ok(self.get(path, **query))]
        while pages[-1]["next"]:
            pages.append(ok(self.client.get(pages[-1]["next"])))
        return [page["items"] for page in pages]


def ok(response, status=200):
    assert response.status_code == status, response.content
    return response.json()


def refusal(response, status):
    """The message of a response that must have this status."""
    return ok(response, status)["detail"]
