import { type GatewayOptions, mutation, query, serializer, t } from "serigraph";
import { connect } from "../writes/client.js";

export const FORM = "application/x-www-form-urlencoded";

export type Arguments = Parameters<typeof t.object>[0];

/** A gateway with `lenientInput`, and a client that can also send forms. */
export function connectLeniently(options: GatewayOptions) {
  const client = connect({ lenientInput: true, ...options });
  const form = (method: string, path: string, body: string, headers: Record<string, string> = {}) =>
    client.send(method, path, body, { "content-type": FORM, ...headers });

  async function multipart(
    method: string,
    path: string,
    fields: [string, string | File][],
    headers: Record<string, string> = {},
  ) {
    const data = new FormData();
    for (const [name, value] of fields) data.append(name, value);
    const encoded = new Response(data);
    const type = encoded.headers.get("content-type")!;
    const body = new Uint8Array(await encoded.arrayBuffer());
    return client.send(method, path, body, { "content-type": type, ...headers });
  }

  return { ...client, form, multipart };
}

const Note = serializer("Note", { fields: () => ({ id: t.id }) });

/** A query and a mutation at `/notes`, which keep the arguments of each call in `received`. */
export function openEcho(args: Arguments, options: GatewayOptions = {}) {
  const received: unknown[] = [];
  const resolve = (given: unknown) => ({ id: received.push(given) });
  const client = connectLeniently({
    queries: { notes: query({ route: "GET notes", returns: Note, args, resolve }) },
    mutations: { addNote: mutation({ route: "POST notes", returns: Note, args, resolve }) },
    ...options,
  });

  /** The arguments that a request led to, or else its status and faults. */
  async function outcomeOf(pending: ReturnType<typeof client.send>): Promise<any> {
    const { status, faults } = await pending;
    return status === 200 ? received.at(-1) : [status, ...faults].join(" ");
  }

  return {
    ...client,
    received,
    outcomeOf,
    fromForm: (body: string, search = "") => outcomeOf(client.form("POST", `/notes${search}`, body)),
    fromJson: (body: unknown, search = "") => outcomeOf(client.post(`/notes${search}`, body)),
    fromUrl: (search: string) => outcomeOf(client.send("GET", `/notes?${search}`)),
  };
}
