import type { Row } from "./records.js";
import type { WorldScope } from "./scope.js";
import type { Store } from "./store.js";
import { isHiddenPost } from "./world.js";

const WELL_FORMED = [
  ...[1, "2", 3, "4", 5, 99].map((id) => ({ __typename: "Post", id })),
  ...["User", "Comment", "Profile"].flatMap((__typename) =>
    ["1", 2, "stray"].map((id) => ({ __typename, id })),
  ),
  { __typename: "Post", id: "3", title: "not a key" },
];

const MALFORMED = [
  ...[{ id: 1 }, { __typename: 7, id: 1 }, "Post"],
  ...[{ __typename: "Post" }, { __typename: "User", id: null }, { __typename: "Comment", id: { id: 1 } }],
  ...["Tag", "Shelf", "Nowhere"].map((__typename) => ({ __typename, id: 1 })),
];

export const REPRESENTATIONS = [...WELL_FORMED, ...WELL_FORMED, ...MALFORMED];

export const REPRESENTATION_KINDS = ["good", "missing", "hidden", "malformed"].map(
  (kind) => `${kind} representation`,
);

/** Only posts have a row rule, so only they are told apart. */
export function kindOfRepresentation(given: unknown, store: Store, scope: WorldScope): string | undefined {
  if (MALFORMED.some((each) => JSON.stringify(each) === JSON.stringify(given)))
    return "malformed representation";
  const { __typename, id } = given as Row;
  if (__typename !== "Post") return undefined;
  const post = store.rows("posts").find((row) => row.id === Number(id));
  return `${post ? (isHiddenPost(post, scope) ? "hidden" : "good") : "missing"} representation`;
}
