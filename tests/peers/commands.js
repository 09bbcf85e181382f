// Reads one JSON command a line. The first goes to `start`, which returns what takes the others.
module.exports = async function serve(start) {
  let take;
  for await (const line of require("readline").createInterface({ input: process.stdin })) {
    const command = JSON.parse(line);
    const answer = take ? await take(command) : void (take = await start(command));
    console.log("\n@@" + JSON.stringify(answer ?? null));
  }
  process.exit(0);
};
