"""The carried flow's hooks. `daemon.flow_interface` says what each is for."""
