import { deepStrictEqual, equal, match, ok } from "node:assert/strict";
import { Agent, type IncomingMessage, request } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { markOf, NOTES_EACH } from "./notebook.js";

export const ATOMIC = 'application/vnd.api+json; ext="https://jsonapi.org/ext/atomic"';

interface Note {
  readonly id: number;
  readonly text: string;
}

class Unavailable extends Error {}

/** One owner on one connection, who knows what each of its notes must say and checks every response. */
export class Visitor {
  served = 0;
  unavailable = 0;
  readonly #agent = new Agent({ keepAlive: true, maxSockets: 1 });
  readonly #mark: string;
  readonly #ids: number[];
  #texts: string[];
  /** What the notes say if the write that got a 503 was committed, and only its answer lost. */
  #perhaps: string[] | undefined;
  #turn: number;

  constructor(
    private readonly origin: string,
    private readonly owner: number,
  ) {
    this.#mark = markOf(owner);
    this.#ids = Array.from({ length: NOTES_EACH }, (_, index) => (owner - 1) * NOTES_EACH + index + 1);
    this.#texts = this.#ids.map((_, index) => this.#mark.repeat((index + 1) * owner));
    this.#turn = owner;
  }

  /** Makes its next request. It gives false for a clean 503, and rejects on anything else that is wrong. */
  async step(): Promise<boolean> {
    try {
      await (this.#perhaps ? this.#catchUp() : this.#steps[this.#turn++ % this.#steps.length]!());
      this.served++;
      return true;
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      this.unavailable++;
      return false;
    }
  }

  leave(): void {
    this.#agent.destroy();
  }

  readonly #steps: (() => Promise<void>)[] = [
    async () => this.#expectNotes(await this.#json("/notes")),
    () =>
      this.#write(1, async ([note]) => {
        const { id, text } = note!;
        equal((await this.#json(`/notes/${id}`, "PATCH", { text })).text, text);
      }),
    async () => {
      const { data, included } = await this.#json("/notes?adapter=json_api&include=owner");
      this.#expectNotes(data.map(({ attributes }: any) => attributes));
      equal(included[0].attributes.secret, this.#mark);
    },
    async () => {
      const { owners } = await this.#graphql("{ owners { secret notes { text } } }");
      this.#expectNotes(owners.flatMap(({ notes }: any) => notes));
      deepStrictEqual(
        owners.flatMap(({ secret }: any) => secret ?? []),
        [this.#mark],
      );
    },
    () =>
      this.#write(1, async ([note]) => {
        const { id, text } = note!;
        const mutation =
          "mutation ($id: ID!, $text: String) { updateNote(id: $id, input: { text: $text }) { text } }";
        equal((await this.#graphql(mutation, { id, text })).updateNote.text, text);
      }),
    async () => this.#expectNotes((await this.#graphql("{ __schema { __typename } notes { text } }")).notes),
    async () => {
      const foreign = this.owner === 1 ? NOTES_EACH + 1 : 1;
      equal((await this.#json(`/notes/${foreign}`, "PATCH", { text: this.#mark })).status, 404);
    },
    () =>
      this.#write(3, async (notes) => {
        const operations = notes.map(({ id, text }) => ({
          op: "update",
          data: { type: "notes", id: String(id), attributes: { text } },
        }));
        const body = { "atomic:operations": operations };
        const results = await this.#send("/operations", "POST", body, { "content-type": ATOMIC });
        // A write that is committed when the database goes is answered without its document.
        if (results !== "") equal(JSON.parse(results)["atomic:results"].length, notes.length);
      }),
    async () => {
      const lines = await this.#send("/notes", "GET", undefined, { accept: "application/x-ndjson" });
      this.#expectNotes(
        lines
          .trim()
          .split("\n")
          .map((line) => JSON.parse(line)),
      );
    },
    async () => {
      const text = await this.#send(`/owners/${this.owner}`, "GET", undefined, { "accept-encoding": "gzip" });
      this.#expectNotes(JSON.parse(text).notes);
    },
  ];

  #expectNotes(notes: { text: string }[]): void {
    deepStrictEqual(
      notes.map(({ text }) => text),
      this.#texts,
    );
  }

  async #write(count: number, send: (notes: Note[]) => Promise<void>): Promise<void> {
    const texts = [...this.#texts];
    const notes = Array.from({ length: count }, (_, offset) => {
      const index = (this.#turn * 7 + Math.floor(this.#turn / 10) + offset) % NOTES_EACH;
      texts[index] = this.#mark.repeat(1 + ((this.#turn * 31) % 400)) + this.#turn;
      return { id: this.#ids[index]!, text: texts[index] };
    });
    this.#perhaps = texts;
    await send(notes);
    [this.#texts, this.#perhaps] = [texts, undefined];
  }

  /** The write must be there whole, or not at all. */
  async #catchUp(): Promise<void> {
    const notes: { text: string }[] = await this.#json("/notes");
    if (notes.some(({ text }, index) => text !== this.#texts[index])) this.#texts = this.#perhaps!;
    this.#perhaps = undefined;
    this.#expectNotes(notes);
  }

  async #graphql(query: string, variables?: object): Promise<any> {
    const { data, errors } = await this.#json("/graphql", "POST", { query, variables });
    if (!errors) return data;
    for (const { extensions } of errors) equal(extensions.code, "SERVICE_UNAVAILABLE");
    throw new Unavailable();
  }

  async #json(path: string, method = "GET", body?: object): Promise<any> {
    const text = await this.#send(path, method, body);
    // A write whose document could not be loaded. The next read checks it.
    if (text === "" && method === "PATCH") return body;
    return JSON.parse(text);
  }

  async #send(path: string, method: string, body?: object, more?: Record<string, string>): Promise<string> {
    const headers = { authorization: String(this.owner), "content-type": "application/json", ...more };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(this.origin, { path, method, headers, agent: this.#agent }, resolve)
        .on("error", reject)
        .end(body && JSON.stringify(body));
    });
    const bytes = await buffer(response);
    const text = (response.headers["content-encoding"] ? gunzipSync(bytes) : bytes).toString();
    ok(
      !text.replaceAll(this.#mark, "").includes("<"),
      `Owner ${this.owner} was shown another's text: ${text}`,
    );
    ok([200, 204, 404, 503].includes(response.statusCode!), `${method} ${path}: ${text}`);
    if (response.statusCode !== 503) return text;
    match(text, /"detail":"The data is not available at the moment\."/);
    throw new Unavailable();
  }
}
