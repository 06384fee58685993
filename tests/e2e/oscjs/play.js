// Usage: node play.js websocket|tcp|udp PORT. Plays the voice `bell`, and prints the replies as JSON.
const osc = require("osc");

const [transport, number] = process.argv.slice(2);
const port = {
  websocket: () => new osc.WebSocketPort({ url: `ws://localhost:${number}/`, metadata: true }),
  tcp: () => new osc.TCPSocketPort({ address: "localhost", port: Number(number), metadata: true }),
  udp: () => new osc.UDPPort({ localAddress: "127.0.0.1", localPort: "0", remoteAddress: "127.0.0.1",
                               remotePort: Number(number), metadata: true }),
}[transport]();

const send = (address, ...args) => port.send({ address, args });
const replies = [];

port.on("ready", () => {
  // As a float, -2 begins with the byte that ends a SLIP packet.
  send("/voice/bell/aed", [{ type: "f", value: -2 }, { type: "d", value: 15 }]);
  send("/voice/bell/mute", { type: "T" });
  send("/voice/bell/mute", { type: "F" });
  port.send({ timeTag: osc.timeTag(0.05), packets: [{ address: "/voice/bell/strike", args: [{ type: "I" }] }] });
  send("/voice/bell/aed");
  send("/server/sync", { type: "s", value: "end" });
});

port.on("message", ({ address, args }) => {
  replies.push([address, ...args.map(({ value }) => value)]);
  if (address !== "/server/synced") return;
  console.log(JSON.stringify(replies));
  process.exit(0);
});

port.on("error", (error) => {
  throw error;
});
port.open();
