"""What machines report, whatever the protocol, and the feed of plain MQTT topics.

A feed gets raw values from its source and gives each to the station's `mapping.StationMap`. That
turns them into `readings` and hands those to the daemon, which finds the pieces made between two
counter readings with `counters`.
"""
