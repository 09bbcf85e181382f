"""A queued plant and its state, moved by hand."""

from tests.support.plants import MONDAY, plant
from twin.flows.opening import initial_state
from twin.flows.queued import actions, lots
from twin.state import events as ev
from twin.state.apply import apply


class HandFloor:
    """The usual queued plant: O1 in two sublots of 5, on A and then on B1 or B2.

    Times are minutes after Monday 06:00.
    """

    def __init__(self, settings="", **tables):
        self.plant = plant(settings, flow="queued", **tables)
        self.state = initial_state(self.plant, MONDAY)

    def job(self, job_id):
        return lots.find_job(self.plant, self.state, job_id)

    def emit(self, events):
        for event in events:
            apply(self.state, event)

    def tick(self, minutes):
        self.emit([ev.Ticked(MONDAY + minutes)])

    def assign(self, station, job_id, minutes=0):
        job = self.job(job_id)
        self.emit(actions.assign(self.plant, self.state, station, job, MONDAY + minutes))

    def start(self, station, job_id, minutes=0):
        self.assign(station, job_id, minutes)
        self.emit(actions.finish_setup(self.plant, self.state, station, MONDAY + minutes))
        self.emit([ev.SublotStarted(MONDAY + minutes, job_id)])

    def run(self, station, job_id, start, end):
        """Do a whole sublot, and return the event of its end."""
        self.start(station, job_id, start)
        job = self.job(job_id)
        event = actions.produce(self.plant, self.state, station, job, MONDAY + end, job.sublot.left)
        self.emit([event])
        return event
