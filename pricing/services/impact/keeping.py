"""Keeping a change set's effect, knowing whether it still holds, and working a large one out as a job."""

from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from catalog.models import Product
from pricing import models
from pricing.services.changes.applying import submit
from pricing.services.changes.jobs import IMPACT_JOB, outcome
from pricing.services.data.database import unless_busy
from pricing.services.errors import NotFound, Refusal
from pricing.services.impact.comparison import Progress, applied_before, compare, is_quick
from pricing.services.impact.orders import orders_mark
from pricing.services.impact.records import Effect
from pricing.services.impact.risks import risks_of
from pricing.services.jobs.running import Run, job_kind, start_job
from pricing.services.jobs.watching import job_state

SHELF_LIFE = timedelta(days=1)
"""Offers and contracts start and end by themselves, so an effect is not trusted for longer than this."""
MOST_UNASKED = 50_000
"""With more products than this, no job starts until someone asks: applying would have to wait for it."""


class EffectState(NamedTuple):
    """What there is to show of a change set's effect."""

    effect: Effect | None
    outdated: str | None = None
    job: models.Job | None = None
    """The one that is working it out."""
    trouble: str = ""
    """Why it could not be worked out."""


def kept_effect(change_set: models.ChangeSet) -> Effect | None:
    """The effect as it was last worked out, however much has changed since."""
    record = models.Impact.objects.defer(*models.Impact.TABLES).filter(pk=change_set.pk).first()
    return Effect(record) if record else None


def why_outdated(effect: Effect, change_set: models.ChangeSet, *, now: datetime) -> str | None:
    """Why an effect does not hold for an open change set, or did not when it was applied; None if it does."""
    record = effect.record
    if record.mended_at != change_set.mended_at:
        return "the change set was mended afterwards"
    if change_set.status == models.ChangeSet.Status.DISCARDED:
        return None
    if record.applied_before != applied_before(change_set):
        return "other changes were applied afterwards"
    if change_set.is_open and record.orders_mark != orders_mark():
        return "they are not for the past orders that are now stored"
    if (change_set.applied_at or now) - record.worked_out_at > SHELF_LIFE:
        return "more than a day went by, in which offers and contracts may have started or ended"
    return None


def current_effect(change_set: models.ChangeSet, *, now: datetime) -> Effect | None:
    """The kept effect, unless the change set is open and that is out of date."""
    effect = kept_effect(change_set)
    return None if effect and change_set.is_open and why_outdated(effect, change_set, now=now) else effect


def work_out(change_set: models.ChangeSet, *, now: datetime, progress: Progress | None = None) -> Effect:
    """Work out an open change set's effect, and keep it unless that means waiting for another writer."""
    effect = compare(change_set, now=now, progress=progress)
    with unless_busy():
        keep(effect)
    return effect


@transaction.atomic
def keep(effect: Effect) -> None:
    """Store an effect in place of the last. One that a closed change set has stays for good."""
    stands = models.ChangeSet.objects.select_for_update(no_key=True).filter(pk=effect.record.pk).first()
    if stands and (stands.is_open or not kept_effect(stands)):
        effect.record.save()


def keep_if_quick(change_set: models.ChangeSet) -> bool:
    """An inspector that stops nothing. It gives a change set's page an effect, if that takes little time."""
    now = timezone.now()
    if change_set.can_move_prices and not kept_effect(change_set) and is_quick(change_set, orders=False):
        with suppress(Refusal):
            keep(compare(change_set, now=now, orders=False))
    return True


def effect_state(change_set: models.ChangeSet, *, user: User, now: datetime, refresh: bool) -> EffectState:
    """A change set's effect, for its page. With `refresh`, one that is lacking or out of date is renewed.

    That is done at once if it is quick. Otherwise a job is started the first time, and later only if asked.
    """
    effect = kept_effect(change_set)
    state = EffectState(effect, why_outdated(effect, change_set, now=now) if effect else None)
    if not change_set.is_open:
        return state
    job = _last_job(change_set)
    ending = job_state(job, now=now) if job else None
    if ending and not ending.is_finished:
        return state._replace(job=job)
    if not refresh or (effect and not state.outdated):
        return state
    if is_quick(change_set):
        try:
            return EffectState(work_out(change_set, now=now))
        except Refusal as refusal:
            return state._replace(trouble=str(refusal))
    if ending:
        return state._replace(trouble=ending.message if not effect and ending.status != "done" else "")
    if Product.objects.count() + change_set.new_products <= MOST_UNASKED:
        with unless_busy():
            return state._replace(job=start_working_out(change_set, user=user))
    return state


def start_working_out(change_set: models.ChangeSet, *, user: User, then_submit: bool = False) -> models.Job:
    """Work the effect out in the background, unless a job is at it already.

    `then_submit` is for a save that was too large to check at once: it is submitted if it has no risk.
    """
    job = _last_job(change_set)
    if job and not job_state(job, now=timezone.now()).is_finished:
        return job
    title = f"Work out the effect of change set {change_set.pk}"
    return start_job(
        _work_out, title=title, user=user, change_set=change_set, background=True, then_submit=then_submit
    )


def _last_job(change_set: models.ChangeSet) -> models.Job | None:
    return change_set.jobs.filter(work=IMPACT_JOB).first()


@job_kind(IMPACT_JOB)
def _work_out(run: Run, *, then_submit: bool = False) -> None:
    change_set = models.ChangeSet.objects.filter(jobs=run.job).first()
    if change_set is None:
        raise NotFound("The change set has been deleted.")
    effect = compare(change_set, now=timezone.now(), progress=run.progress)
    keep(effect)
    if then_submit:
        _submit_unless_risky(run, change_set, effect)
    else:
        run.finish(f"The effect of change set {change_set.pk} is worked out.")


@transaction.atomic
def _submit_unless_risky(run: Run, change_set: models.ChangeSet, effect: Effect) -> None:
    if risks := risks_of(change_set, effect, user=run.user):
        # Whoever may open the change set may read this, and not all of them may see costs.
        found = " ".join("Check its effect." if each.tells_costs else f"{each.heading}." for each in risks)
        raise Refusal(f"Not saved yet. {found} If you meant that, confirm change set {change_set.pk}.")
    change_set.refresh_from_db()
    if change_set.status == change_set.Status.DRAFT and change_set.mended_at == effect.record.mended_at:
        submit(change_set, user=run.user, progress=partial(run.progress, "applying"))
    run.finish(outcome(change_set))
