from pricing.models.acceptances import Acceptance
from pricing.models.assignments import AssignedList, Assignment
from pricing.models.changes import Change, ChangeSet, EndedEntitlement, ListChange, ObjectChange, Section
from pricing.models.downloads import Download
from pricing.models.feed import FeedEvent, FeedNote, PriceDate
from pricing.models.findings import CloseTiers, Finding, Recheck, ShopperSet
from pricing.models.impact import Impact
from pricing.models.jobs import Job
from pricing.models.lists import PriceList, ScheduleWindow
from pricing.models.margins import MarginReport, MarginRow, MarginShoppers
from pricing.models.offers import Offer, OptimizedPrices, StalePrices
from pricing.models.orders import OrderFile, OrderLine
from pricing.models.rates import Rate
from pricing.models.revision import RevisionMark
from pricing.models.rules import Constant, ConstantValue, ContractRule, Rule, RuleReference
from pricing.models.site import PricingSettings
from pricing.models.tokens import ApiToken
from pricing.models.uploads import ColumnMapping, Upload, UploadProblem
from pricing.models.webhooks import Delivery, Webhook

__all__ = [
    "Acceptance",
    "ApiToken",
    "AssignedList",
    "Assignment",
    "Change",
    "ChangeSet",
    "CloseTiers",
    "ColumnMapping",
    "Constant",
    "ConstantValue",
    "ContractRule",
    "Delivery",
    "Download",
    "EndedEntitlement",
    "FeedEvent",
    "FeedNote",
    "Finding",
    "Impact",
    "Job",
    "ListChange",
    "MarginReport",
    "MarginRow",
    "MarginShoppers",
    "ObjectChange",
    "Offer",
    "OptimizedPrices",
    "OrderFile",
    "OrderLine",
    "PriceDate",
    "PriceList",
    "PricingSettings",
    "Rate",
    "Recheck",
    "RevisionMark",
    "Rule",
    "RuleReference",
    "ScheduleWindow",
    "Section",
    "ShopperSet",
    "StalePrices",
    "Upload",
    "UploadProblem",
    "Webhook",
]
