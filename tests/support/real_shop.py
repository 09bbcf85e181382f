"""Small queued plants with the columns of a real routing, and short cuts for their tests."""

from tests.support.plants import stamp

ROUTING = "product,step,station,minutes,fixed_minutes,wait_minutes,operation,instructions"

PAINT_SHOP = {
    "stations": "station | Booth | Bench",
    "routings": f"{ROUTING} | P,10,Booth,1,,120,Paint,Two coats | P,20,Bench,1,,30,Glue,",
}
"""O1 is painted in 10 minutes, dries for 120, is glued in 10 and cures for 30."""

PLATING_SHOP = {
    "stations": "station,kind | Saw, | Plater,outside | Bench,",
    "routings": f"{ROUTING} | P,10,Saw,1,,,, | P,20,Plater,,600,,, | P,30,Bench,1,,,,",
    "orders": "order,product,quantity,release,priority | O1,P,10,2027-01-04 06:00,1 | O2,P,4,,0",
}
"""Each order is sawn, is away for 600 minutes, and is packed."""

MILLS = {
    "stations": "station,machines | Mill,2 | Bench,",
    "routings": "product,step,station,minutes,setup_minutes | P,10,Mill,1,20 | P,20,Bench,1,",
    "orders": "order,product,quantity,release | O1,P,10,2027-01-04 06:00 | O2,P,4, | O3,P,2,",
}


def run(daemon, station, job, minutes, **counts):
    """Start a job now and report it after so many minutes. Give the last reply."""
    assert daemon.station(station, "started", job=job)["ok"]
    return daemon.station(station, "finished", daemon.now + minutes, job=job, **counts)


def waits(daemon, order="O1"):
    """The order's waits in the status: job, state, pieces and time."""
    listed = daemon.order(order).get("waits", [])
    return [(wait["job"], wait["state"], wait["pieces"], wait["until"]) for wait in listed]


def station_status(daemon, name, at=None):
    return daemon.boss("status", at, parts=["stations"])["stations"][name]


def is_at(timestamp, minutes):
    """Whether a time in a reply is within that minute after Monday 06:00."""
    return timestamp[:16] == stamp(minutes)[:16]
