"""A floor that sends anything: repeated, late, out of order, and from the wrong sender."""

import random
from contextlib import suppress

from tests.support import plants
from tests.support.local import LocalDaemon
from tests.support.plants import stamp
from twin.errors import InputError
from twin.flows.queued.lots import open_lots
from twin.state.sublots import SublotJob

STATIONS, WORKERS, ORDERS = ["A", "B1", "B2"], ["Ana", "Ben", "Cy"], ["O1", "O2", "O3"]
LAPSES = [0, 0, 0, 1, 1, 4, 12, 45, -2, -20]
ROUTINGS = [
    "P,1,A,1,4 | P,2,B1,2,6 | P,2,B2,3,6 | P,3,A,1,3 | Q,1,B1,1, | Q,1,B2,1, | Q,2,B1,2,",
    "P,1,A,2,4 | P,2,B1,2,6 | P,3,A,1,3 | Q,1,B2,1, | Q,2,B1,2,",
    "P,1,B1,2,6 | P,2,A,1,3 | Q,1,B1,1, | Q,1,B2,1, | Q,2,B1,2,",
    "P,1,A,1,4 | P,2,B1,2,6 | P,2,B2,3,6 | P,3,A,1,3 | Q,1,B1,1, | Q,2,B1,2, | Q,3,A,1,",
]
ORDER_ROWS = ["O1,P,9 | O2,Q,5", "O2,Q,5", "O1,P,12 | O2,Q,5", "O1,P,9", "O2,Q,7 | O1,P,9"]
PEOPLE = {
    "workers": "worker | Ana | Ben | Cy",
    "shifts": "shift,start,end | Day,06:00,18:00 | Night,18:00,06:00",
    "roster": "shift,worker | Day,Ana | Day,Ben | Night,Cy | Night,Ana",
}


REAL_SHOP = {
    "stations": "station,kind,work_centre | A,, | B1,,B | B2,,B | Plater,outside,",
    "routings": "product,step,station,minutes,sublot,fixed_minutes,setup_minutes,wait_minutes,"
    "yield_percent | P,10,A,1,4,2,3,20,80 | P,20,Plater,,6,40,,, | P,30,B,1,3,,,10,"
    " | Q,10,B,1,,,2,, | Q,20,Plater,1,,30,,5, | Q,30,A,2,,,,,",
}
REAL_STATIONS = [*STATIONS, "B", "Plater"]


def plant_of(*version):
    """The plant of `tables_of`."""
    settings, flow, tables = tables_of(*version)
    return plants.plant(settings, flow, **tables)


def tables_of(kind, sublot_rule="together", routings=0, orders=0):
    """`kind` is carried, queued, crewed or real. The numbers choose versions of the tables."""
    tables = {
        "routings": f"product,step,station,minutes,sublot | {ROUTINGS[routings]}",
        "orders": f"order,product,quantity | {ORDER_ROWS[orders]}",
    }
    settings = "[replan]\nseconds = 0.01\nhorizon_days = 4\n[twin]\nforecast_runs = 1\n"
    if kind == "carried":
        return settings, "carried", tables | PEOPLE
    people = PEOPLE if kind == "crewed" else {}
    if kind == "real":
        tables |= REAL_SHOP
        settings += "[orders]\noverrun_percent = 40\n"
    tables["setups"] = "station,minutes | B1,2"
    return f'sublots = "{sublot_rule}"\n{settings}', "queued", tables | people


class UnrulyFloor:
    """Each `act` does one thing, and gives the message with its reply if it was a message."""

    def __init__(self, kind, seed, database):
        self.kind, self.database, self.random = kind, database, random.Random(seed)
        self.sublot_rule = self.random.choice(["together", "one-station", "free"])
        self.rule = "quota" if kind == "carried" else self.random.choice([None, None, "fif"])
        self.stations = REAL_STATIONS if kind == "real" else STATIONS
        self.steps = [10, 20, 30] if kind == "real" else [1, 2, 3]
        self.plant = plant_of(kind, self.sublot_rule)
        self.daemon = LocalDaemon(self.plant, database, rule=self.rule)
        self.sent, self.jobs = [], ["O1.1" if kind == "carried" else f"O1/{self.steps[0]}.1"]
        for name in WORKERS[:2] if self.plant.workers else ():
            self.daemon.worker(name, "clock_in")

    def act(self):
        report = self.carry if self.kind == "carried" else self.produce
        acts = [report, self.supervise, self.come_and_go, self.break_down, self.repeat]
        acts += [self.daemon.replan, self.reload, self.restart]
        if self.kind == "real" and self.random.random() < 0.2:
            return self.doubt()
        return self.random.choices(acts, [60, 14, 4, 4, 4, 4, 2, 1])[0]()

    def tell(self, role, name, message_type, **fields):
        at = self.daemon.now + self.random.choice(LAPSES)
        self.daemon.now = max(self.daemon.now, at)
        message = {"id": f"m{len(self.sent)}", "type": message_type, "at": stamp(at), **fields}
        reply = self.daemon.send(role, name, message)
        self.sent.append((role, name, message, reply))
        if reply.get("job") and reply["job"] not in self.jobs:
            self.jobs.append(reply["job"])
        return message, reply

    def some_job(self, current):
        """Mostly the current job; else one that could run, or one from long ago."""
        state = self.daemon.state
        if current and self.random.random() < 0.7:
            return current
        waiting = [
            SublotJob(lot, step, number).id
            for lot in (open_lots(self.plant, state) if self.plant.queued else ())
            for step, sublots in enumerate(lot.steps, 1)
            for number in range(1, len(sublots) + 1)
        ]
        return self.random.choice(waiting + self.jobs[-6:] + list(state.jobs))

    def carry(self):
        r, name = self.random, self.random.choice(WORKERS)
        current = self.daemon.state.worker(name).job
        if current is None and r.random() < 0.7:
            return self.tell("worker", name, "next_job")
        message_type, fields = r.choice(
            [
                *[
                    (report_type, {"station": r.choice(STATIONS)})
                    for report_type in ("started", "finished")
                ]
                * 4,
                ("arrived", {"station": r.choice(STATIONS)}),
                ("finished", {"station": r.choice(STATIONS), "step": r.randint(1, 3)}),
                ("finished", {"station": r.choice(STATIONS), r.choice(["scrap", "good"]): 1}),
                ("next_station", {}),
                ("paused", {"free": r.random() < 0.5}),
                ("resumed", {}),
                ("scrapped", {}),
                ("rework", {"step": r.randint(1, 2)}),
            ]
        )
        return self.tell("worker", name, message_type, job=self.some_job(current), **fields)

    def produce(self):
        r, station = self.random, self.random.choice(self.stations)
        sender, at_station = ("station", station), {}
        if self.kind == "crewed" and r.random() < 0.5:
            tenders = self.daemon.state.station(station).tenders
            sender, at_station = ("worker", r.choice(tenders or WORKERS)), {"station": station}
        record = self.daemon.state.station(station)
        current = next(iter(record.working + record.away), None)
        if current is None and r.random() < 0.4:
            return self.tell(*sender, "next_job", **at_station)
        message_type, fields = r.choice(
            [
                *[("started", {})] * 5,
                *[("finished", {})] * 3,
                *[("finished", {"good": r.randint(0, 4)})] * 2,
                ("finished", {"good": r.randint(0, 3), "scrap": r.randint(0, 2)}),
                ("finished", {"scrap": r.randint(1, 4)}),
                ("scrapped", {"quantity": r.randint(1, 3)}),
                ("paused", {"free": r.random() < 0.5}),
                ("resumed", {}),
                (r.choice(["setup_started", "setup_finished", "next_station"]), {}),
            ]
        )
        return self.tell(*sender, message_type, job=self.some_job(current), **fields, **at_station)

    def doubt(self):
        """Rework, quarantine and its end, and new times for what dries or is away."""
        r, state = self.random, self.daemon.state
        held = [entry.job for order in state.orders.values() for entry in order.quarantine]
        if held and r.random() < 0.4:
            outcome = r.choice(["good", "good", "rework", "scrap"])
            fields = r.choice([{}, {"quantity": 1}, {"step": r.choice(self.steps)}])
            job = r.choice(held)
            return self.tell("supervisor", "Sue", "disposition", job=job, outcome=outcome, **fields)
        message_type, fields = r.choice(
            [
                *[("quarantine", {"quantity": r.randint(1, 3)})] * 2,
                ("rework", {"quantity": r.randint(1, 3), "step": r.choice(self.steps)}),
                ("ready", r.choice([{}, {"minutes": 30}])),
            ]
        )
        sender = r.choice([("supervisor", "Sue"), ("station", r.choice(self.stations))])
        return self.tell(*sender, message_type, job=self.some_job(r.choice(self.jobs)), **fields)

    def supervise(self):
        r, order, job = self.random, self.random.choice(ORDERS), self.some_job(None)
        counts = r.choice([["finished"], ["scrapped"], ["scrapped"], ["finished", "scrapped"]])
        corrected = {"reason": "count"} | {key: r.randint(0, 4) for key in counts}
        own = [
            ("correct", {"job": job, **corrected}),
            ("pin", {"job": job, "station": r.choice(STATIONS)}),
        ]
        if self.kind == "carried":
            own = [
                ("correct", {"job": job, "step": r.randint(1, 3), "reason": "step"}),
                ("reassign", {"job": job, "worker": r.choice(WORKERS)}),
            ]
        verbs = ("hold", "cancel", "resume", "resume", "resume")
        message_type, fields = r.choice(
            [
                *own,
                *[("correct", {"order": order, **corrected})] * 3,
                *((f"{verb}_order", {"order": order}) for verb in verbs),
                ("add_order", {"order": order, "product": "Q", "quantity": 3, "priority": 5}),
                ("change_order", {"order": order, "quantity": r.randint(1, 14)}),
                ("absence", {"worker": r.choice(WORKERS), "minutes": 30}),
                ("downtime", {"station": r.choice(STATIONS), "minutes": 20}),
                ("overtime", {"minutes": r.choice([0, 30])}),
            ]
        )
        return self.tell("supervisor", "Sue", message_type, **fields)

    def come_and_go(self):
        message_type = self.random.choice(["clock_in", "clock_in", "clock_out"])
        return self.tell("worker", self.random.choice(WORKERS), message_type)

    def break_down(self):
        message_type = self.random.choice(["down", "up", "up"])
        return self.tell("station", self.random.choice(self.stations), message_type)

    def repeat(self):
        if self.sent:
            role, name, message, reply = self.random.choice(self.sent)
            assert self.daemon.send(role, name, message) == reply

    def reload(self):
        versions = self.random.choice([0, 0, 1, 2, 3]), self.random.randrange(len(ORDER_ROWS))
        with suppress(InputError):
            self.daemon.reload(plant := plant_of(self.kind, self.sublot_rule, *versions))
            self.plant = plant

    def restart(self):
        self.daemon.close()
        self.daemon = LocalDaemon(self.plant, self.database, rule=self.rule, now=self.daemon.now)
