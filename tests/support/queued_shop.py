"""Tables and short cuts for the tests of a queued plant under a `LocalDaemon`."""

from daemon.runtime.replanning import adopt
from planners.replan import replan
from tests.support.plants import MONDAY, stamp

LINE = "product,step,station,minutes | P,1,A,1 | P,2,B1,1 | Q,1,A,1"
ONE_STEP = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
ORDERS = "order,product,quantity,release,priority | O1,P,100,2027-01-04 06:00,1 | O2,Q,1,,0"
QUICK = "[replan]\nseconds = 0.1\n"
B1_OR_B2 = "product,step,station,minutes | P,1,B1,1 | P,1,B2,1"
EIGHT_ORDERS = "order,product,quantity,release | " + " | ".join(
    f"O{n},P,{10 + n},2027-01-04 06:00" for n in range(8)
)
MODES = ["together", "one-station", "free"]
METHODS = ["repair", "agents", "right-shift"]
START = "2027-01-04 06:00"
ONE_STATION = "product,step,station,minutes | P,1,A,1"
TWO_WAYS = "product,step,station,minutes,sublot | P,1,B1,1,10 | P,1,B2,1.2,10"
SHORT_THEN_LONG = (
    f"order,product,quantity,release,due | O1,P,10,{START},2027-01-04 06:10 | O2,P,300,{START},"
)
ANA = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana",
}
FOUR_DAYS = 4 * 1440


def counts(daemon, *keys):
    """The numbers of order O1 under `keys`; by default finished, scrapped and running."""
    return tuple(daemon.order()[key] for key in keys or ("finished", "scrapped", "running"))


def offered(daemon, station):
    """The job that the station gets next and its quantity, or None."""
    reply = daemon.station(station, "next_job")
    return reply["job"] and (reply["job"], reply["quantity"])


def learned(daemon):
    """By product and step, the learned minutes and the number of samples."""
    rows = daemon.boss("learned")["routings"]
    return {(row["product"], row["step"]): (row["minutes"], row["samples"]) for row in rows}


def run_and_report(daemon, station, minutes, **counts):
    """Take, start and report the station's next job. Return the job and the last reply."""
    job = daemon.station(station, "next_job")["job"]
    assert daemon.station(station, "started", job=job)["ok"]
    return job, daemon.station(station, "finished", daemon.now + minutes, job=job, **counts)


def scheduled(daemon):
    """The operations of the schedule in force, by job."""
    return {operation.job: operation for operation in daemon.state.plan.schedule.operations}


def orders_table(*lots):
    """An orders table of O1, O2 and so on, from pairs of product and pieces."""
    rows = (f"O{n},{product},{pieces},{START}" for n, (product, pieces) in enumerate(lots, 1))
    return " | ".join(["order,product,quantity,release", *rows])


def begin(daemon, station, at=None):
    """Take and start the station's next job."""
    job = daemon.station(station, "next_job", at)["job"]
    assert daemon.station(station, "started", job=job)["ok"]
    return job


def run(daemon, station, minutes):
    """Take, start and finish the station's next job."""
    job = begin(daemon, station)
    assert daemon.station(station, "finished", daemon.now + minutes, job=job)["done"]
    return job


def planned(daemon):
    """Each job's station and start, after the replan that is due."""
    daemon.boss("status")
    operations = daemon.state.plan.schedule.operations
    return {
        operation.job: (operation.station, round(operation.start - MONDAY, 3))
        for operation in operations
    }


def alert_text(daemon, code):
    """The texts of the alerts with this code, after the replan that is due."""
    daemon.boss("status")
    return " ".join(alert.message for alert in daemon.state.alerts.values() if alert.code == code)


def stop(daemon, how, station):
    """Stop a station for four days, by a breakdown or by downtime."""
    if how == "breakdown":
        return daemon.station(station, "down", until=stamp(FOUR_DAYS))
    return daemon.boss("downtime", station=station, start=stamp(daemon.now), minutes=FOUR_DAYS)


def all_on(station, *numbers):
    """A schedule that runs the first sublots of these orders on one station."""
    return [[f"O{number}/1.1", station] for number in numbers]


def plan_in_the_making(daemon):
    """Begins a replan, as under the wall clock. Calling the result adopts its plan."""
    controller = daemon.controller
    state, cause = controller.begin_replan()
    daemon.replans = False

    def conclude():
        with controller.recording("replan") as context:
            adopt(context, replan(controller.tables, state, cause, controller.rule))
        daemon.ledger.commit()

    return conclude
