from twin.state import events as ev
from twin.state.apply import EVENT_TYPES


def test_every_event_is_offered_and_has_an_effect():
    defined = set(ev.Event.__subclasses__())
    assert defined == set(EVENT_TYPES)
    assert {event.__name__ for event in defined} <= set(ev.__all__)
