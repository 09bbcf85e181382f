// An OPC UA server with a folder of variables for each station.
const ua = require("node-opcua");

const VARIABLES = { State: ["Int32", 4], Good: ["UInt16", 0], Scrap: ["UInt16", 0], Job: ["String", ""] };

require("./commands")(async ({ port, pki, secure, stations, shift, values }) => {
  const server = new ua.OPCUAServer({
    port,
    host: "127.0.0.1",
    hostname: "127.0.0.1",
    serverCertificateManager: new ua.OPCUACertificateManager({
      rootFolder: pki + "/pki",
      automaticallyAcceptUnknownCertificate: true,
    }),
    userCertificateManager: new ua.OPCUACertificateManager({ rootFolder: pki + "/users" }),
    securityModes: [secure ? ua.MessageSecurityMode.SignAndEncrypt : ua.MessageSecurityMode.None],
    securityPolicies: [secure ? ua.SecurityPolicy.Basic256Sha256 : ua.SecurityPolicy.None],
    allowAnonymous: !secure,
    userManager: { isValidUser: (name, password) => name === "plc" && password === "secret" },
  });
  await server.initialize();
  const space = server.engine.addressSpace;
  for (let i = 0; i < (shift ?? 0); i++) space.registerNamespace("urn:other" + i);
  const own = space.registerNamespace("urn:plant");
  const nodes = {};
  const set = (name, value, status = "Good") =>
    nodes[name].setValueFromSource({ dataType: VARIABLES[name.split(".")[1]][0], value }, ua.StatusCodes[status]);
  for (const station of stations) {
    const parent = own.addObject({ organizedBy: space.rootFolder.objects, browseName: station });
    for (const [browseName, [dataType, first]] of Object.entries(VARIABLES)) {
      const name = station + "." + browseName;
      nodes[name] = own.addVariable({ componentOf: parent, browseName, nodeId: "s=" + name, dataType });
      set(name, values?.[name] ?? first);
    }
  }
  await server.start();
  // Counts every station up, 5 times a second, and tells when each count was set.
  const churn = async (rounds) => {
    const times = [];
    const began = Date.now();
    for (let tick = 0; tick < rounds * stations.length; tick++) {
      const wait = began + (tick * 200) / stations.length - Date.now();
      if (wait > 0) await new Promise((go) => setTimeout(go, wait));
      const [station, count] = [stations[tick % stations.length], Math.floor(tick / stations.length) + 1];
      set(station + ".Good", count);
      times.push([station, count, Date.now()]);
    }
    return times;
  };
  return async (command) => {
    if (command.churn) return churn(command.churn);
    for (const [name, value] of Object.entries(command.set ?? {})) set(name, value, command.status);
    return command.get && nodes[command.get].readValue().value.value;
  };
});
