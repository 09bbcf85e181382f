"""What the tests of machine feeds share."""


class Readings(list):
    """A sink that keeps all that it is given."""

    read = list.append


def station_a(terminal):
    station = terminal.boss("status")["stations"]["A"]
    return station["state"], station["good"]
