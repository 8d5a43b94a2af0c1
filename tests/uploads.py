"""Short ways to upload a file in the admin, and to have its jobs done."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pricing import models
from pricing.imports.uploads import actions
from pricing.services.changes import jobs
from pricing.services.jobs.running import perform


def leave_all_to_the_worker(monkeypatch):
    monkeypatch.setattr(actions, "LARGE_BYTES", 0)
    monkeypatch.setattr(jobs, "LARGE", 1)


def do_queued_jobs():
    for job in models.Job.objects.filter(status="queued").order_by("pk"):
        perform(job)


def send(client, content, name="prices.csv", kind="prices", **fields):
    """The page that follows an upload, by default to the list `l`."""
    file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
    address = reverse("pricing:upload", query={"kind": kind})
    return client.post(address, {"file": file, "list_code": "l", **fields}, follow=True)


def correct(client, page, **changes):
    """Submit the corrections form of `page` as it is shown, but for `changes`."""
    shown = {field.name: field.value() for field in page.context["form"] if field.value()}
    address = reverse("pricing:upload-detail", args=[page.context["upload"].pk])
    return client.post(address, shown | changes, follow=True)


def questions(page):
    return [question["text"] for question in page.context["upload"].questions]


def answer(client, page, *labels):
    """Choose the answer with each label, for the questions in their order."""
    chosen = {
        question["choice"].name: next(
            value for value, words in question["choice"].field.choices if words == label
        )
        for question, label in zip(page.context["form"].questions, labels, strict=False)
    }
    return correct(client, page, **chosen)


def press(client, page, button, **fields):
    """`confirm`, `cancel` or `undo`."""
    upload = page.context["upload"]
    address = reverse(f"pricing:upload-{button}", args=[upload.pk])
    shown = {"change_set": upload.change_set_id or "", "job": upload.job_id}
    return client.post(address, shown | fields, follow=True)


def reload(client, page):
    return client.get(page.request["PATH_INFO"])


def status(page):
    return page.context["state"].status
