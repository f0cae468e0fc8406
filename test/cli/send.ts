import type { Gateway } from "serigraph";

export interface Answer {
  readonly status: number;
  readonly body: any;
}

/** Sends a request such as `POST /albums`. A body with `data` is JSON:API's. */
export async function send(gateway: Gateway, route: string, body?: object): Promise<Answer> {
  const [method, path] = route.split(" ") as [string, string];
  const type = body && "data" in body ? "application/vnd.api+json" : "application/json";
  const response = await gateway.fetch(
    new Request(`http://localhost${path}`, {
      method,
      headers: { "content-type": type, accept: type },
      body: body ? JSON.stringify(body) : null,
    }),
  );
  const text = await response.text();
  return { status: response.status, body: text ? JSON.parse(text) : undefined };
}

/** The body of a write that has to succeed. */
export async function write(gateway: Gateway, route: string, body?: object): Promise<any> {
  const answer = await send(gateway, route, body);
  if (answer.status >= 300) throw new Error(`${route} gave ${answer.status}: ${JSON.stringify(answer.body)}`);
  return answer.body;
}

/** The status of a write, then the code and pointer of each of its faults. */
export async function refusal(gateway: Gateway, route: string, body?: object): Promise<string> {
  const answer = await send(gateway, route, body);
  const faults = answer.body?.errors?.map(({ code, pointer = "" }: any) => `${code}${pointer}`) ?? [];
  return [answer.status, ...faults].join(" ");
}

/** The fields of a GraphQL input type, with a `!` on those that must be sent. */
export function inputOf({ schema }: Gateway, name: string): string {
  const fields = Object.values<any>((schema.getType(name) as any).getFields());
  return fields.map((field) => field.name + (String(field.type).endsWith("!") ? "!" : "")).join(" ");
}

/** Which of create, update and delete a serializer offers. */
export function actionsOf({ schema }: Gateway, name: string): string {
  const mutations = schema.getMutationType()!.getFields();
  return ["create", "update", "delete"].filter((action) => action + name in mutations).join(" ");
}
