import { once } from "node:events";
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  request,
  type RequestListener,
  type Server,
} from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export interface Sending {
  readonly method?: string;
  readonly headers?: Record<string, string>;
  readonly body?: string | Uint8Array;
  readonly signal?: AbortSignal;
}

export interface Reply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: Buffer;
  readonly json: any;
}

/** A client that, unlike `fetch`, adds no headers, leaves paths as they are and decompresses nothing. */
export class Client {
  constructor(readonly origin: string) {}

  /** Gives the response with its body unread. */
  open(url: string, { body, ...options }: Sending = {}): Promise<IncomingMessage> {
    const path = url.startsWith(this.origin) ? url.slice(this.origin.length) : url;
    return new Promise((resolve, reject) => {
      request(this.origin, { ...options, path }, resolve)
        .on("error", reject)
        .end(body);
    });
  }

  async send(url: string, sending?: Sending): Promise<Reply> {
    const response = await this.open(url, sending);
    const bytes = await buffer(response);
    return {
      status: response.statusCode!,
      headers: response.headers,
      bytes,
      get json() {
        return JSON.parse(bytes.toString());
      },
    };
  }

  get(url: string, headers?: Record<string, string>): Promise<Reply> {
    return this.send(url, { headers });
  }

  async read(url: string, headers?: Record<string, string>): Promise<any> {
    return (await this.get(url, headers)).json;
  }

  graphql(query: string, headers?: Record<string, string>, url = "/graphql"): Promise<Reply> {
    const body = JSON.stringify({ query });
    return this.send(url, { method: "POST", headers: { ...JSON_BODY, ...headers }, body });
  }
}

export const JSON_BODY = { "content-type": "application/json" };
export const JSON_API = { accept: "application/vnd.api+json" };
export const NDJSON = { accept: "application/x-ndjson" };

/** Serves on a free port of the loopback interface, until the test ends. */
export async function listen(given: RequestListener | Server): Promise<Client> {
  const server = typeof given === "function" ? createServer(given) : given;
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return new Client(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
}

/** The URLs of a `Link` header, by relation. */
export function linksOf({ headers }: Reply): Record<string, string> {
  const links = [...String(headers.link ?? "").matchAll(/<([^>]*)>; rel="(\w+)"/g)];
  return Object.fromEntries(links.map(([, url, relation]) => [relation, url]));
}

export const varyOf = ({ headers }: Reply): string[] => headers.vary?.split(", ").sort() ?? [];

export const ids = (records: readonly { id: unknown }[]) => records.map(({ id }) => id);
