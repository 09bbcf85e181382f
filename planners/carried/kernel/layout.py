"""A plant and its state as flat arrays. `first_x` to `end_x` is a range in another array."""

from typing import NamedTuple

from planners.compute.compiled import record
from planners.compute.records import Array

NOBODY = -1
HELD, WALKING, WAITING, WORKING = range(4)
SHIFT_STARTS, COMES_UP, GOES_DOWN = range(3)
AJW, FIRST_SUITABLE, QUOTA = range(3)

SPAN = record("start end")
WAY = record("metres minutes")
SKILL = record("percent pace")
OPTION = record("minutes onward", "station")
STEP = record("standard", "first_option end_option")
PRODUCT = record(
    "standard metres travel work price", "first_step end_step first_order end_order left running"
)
ORDER = record("release due finish", "product entry level open to_release left")
SHIFT = record("start end last_finish", "first_break end_break planned")
CELL = record("able", "planned released")
DUTY = record("", "shift expected")
QUOTA_CELL = record("", "planned released")
CHANGE = record("at", "kind station")
OFFER = record("score", "order entry")
STATION = record("until worked", "first_stop end_stop down shift_steps working waiting head")
PARKED = record("progress since ready", "order step serial reserved")
WORKER = record(
    "speed arrived since waited attended job_since progress minutes",
    "first_absence end_absence first_duty end_duty present duty shift place steps "
    "order step serial phase station behind",
)
FACTS = record(
    "now repair_minutes earned last_finish value skill_weight flexibility_weight "
    "waiting_jobs_weight variety_weight lead_time_weight queue_weight use_weight",
    "rule seed handover input output ordered finished parked serial changes",
)


class FloorArrays(NamedTuple):
    """A run changes the arrays from `facts` on. The last place in `ways` is nowhere."""

    ways: Array
    skills: Array
    options: Array
    steps: Array
    spans: Array
    duties: Array
    changes: Array
    factors: Array
    facts: Array
    due: Array
    workers: Array
    stations: Array
    products: Array
    orders: Array
    shifts: Array
    cells: Array
    quotas: Array
    parked: Array
    offers: Array
