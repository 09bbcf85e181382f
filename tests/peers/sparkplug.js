// An edge node with one device, whose data carries aliases only.
require("./commands")(async ({ url }) => {
  const client = require("sparkplug-client").newClient({
    serverUrl: url,
    username: "edge",
    password: "",
    groupId: "Hall 1",
    edgeNode: "Edge",
    clientId: "edge",
    version: "spBv1.0",
  });
  const metrics = { State: { alias: 1, type: "Int32", value: 4 }, Good: { alias: 2, type: "UInt16", value: 65534 } };
  const payload = (list) => ({ timestamp: Date.now(), metrics: list });
  let births = 0;
  const birth = () => {
    births++;
    client.publishNodeBirth(payload([{ name: "Node Control/Rebirth", type: "Boolean", value: false }]));
    client.publishDeviceBirth("Press", payload(Object.entries(metrics).map(([name, m]) => ({ name, ...m }))));
  };
  client.on("ncmd", (command) => command.metrics.some((m) => m.name === "Node Control/Rebirth") && birth());
  await new Promise((born) => client.on("birth", () => born(birth())));
  return async (command) => {
    if (command.lose) client.seq++;
    for (const [name, value] of Object.entries(command.set ?? {})) {
      metrics[name].value = value;
      client.publishDeviceData("Press", payload([{ ...metrics[name] }]));
    }
    if (command.die) client.publishDeviceDeath("Press", { timestamp: Date.now() });
    return births;
  };
});
