/** The example's tokens, and who their users are in the generated data. */
export const USERS = {
  admin: { id: 1, authorization: "Bearer demo-ada" },
  member: { id: 2, authorization: "Bearer demo-ben" },
  outsider: { id: 3, authorization: "Bearer demo-cleo" },
};

const IDS = new Map(Object.values(USERS).map(({ id, authorization }) => [authorization, id]));

/** How the peers find out who is asking. */
export function authenticate(authorization = ""): number {
  const id = IDS.get(authorization);
  if (id === undefined) throw new Error("Unknown token.");
  return id;
}
