import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "vitest";

/** Stands between a test's pool and its database server, until the test is over. */
export async function startProxy(databaseUrl: string) {
  const { hostname, port, protocol } = new URL(databaseUrl);
  const links = new Set<{ client: Socket; server: Socket; isSilent: boolean }>();
  let held: (() => void)[] | undefined;
  let trigger: { text: string; resolve: () => void } | undefined;
  let sent = "";
  let received = 0;
  let rewrite = (chunk: Buffer): Buffer => chunk;

  const silence = () => links.forEach((link) => (link.isSilent = true));
  const listener = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const server = connect({
      host: hostname,
      port: Number(port || (protocol.startsWith("mysql") ? 3306 : 5432)),
      noDelay: true,
    });
    const link = { client, server, isSilent: false };
    links.add(link);
    const pass = () => {
      client.on("data", (chunk) => {
        sent += chunk.toString();
        if (trigger && chunk.includes(trigger.text)) {
          trigger.resolve();
          trigger = undefined;
          silence();
        }
        if (!link.isSilent) server.write(chunk);
      });
      server.on("data", (chunk) => {
        received += chunk.length;
        if (link.isSilent || client.write(rewrite(chunk))) return;
        server.pause();
        client.once("drain", () => server.resume());
      });
      server.on("end", () => link.isSilent || client.end());
    };
    // A server that has gone holds no locks, so its side is closed with the client's.
    client.on("end", () => server.destroy()).on("close", () => server.destroy());
    client.on("end", () => link.isSilent || client.end());
    for (const socket of [client, server]) socket.on("error", () => client.destroy());
    if (held) held.push(pass);
    else pass();
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const { client } of links) client.destroy();
    listener.close();
  });

  return {
    url: Object.assign(new URL(databaseUrl), {
      host: `127.0.0.1:${(listener.address() as AddressInfo).port}`,
    }).href,
    connections: () => links.size,
    /** All that clients have sent. */
    sent: () => sent,
    /** The bytes that the server has sent. */
    received: () => received,
    /** The open connections lose all that is sent, as after a failover. New ones work. */
    silence,
    /** The same, from when a client sends this text, which the promise waits for. */
    silenceAt: (text: string) => new Promise<void>((resolve) => (trigger = { text, resolve })),
    /** New connections pass nothing on until the returned function is called. */
    holdNew() {
      const waiting: (() => void)[] = (held = []);
      return () => {
        held = undefined;
        for (const pass of waiting) pass();
      };
    },
    /** Changes what the server sends from now on. */
    rewrite: (change: typeof rewrite) => void (rewrite = change),
  };
}
