/** @import { Draft } from "./draft.js" */
/** @import { Routes } from "./path.js" */
/** @import { Prepared } from "./runs.js" */
/** @import { State } from "./state.js" */
import { draftOf } from "./draft.js";
import { toRequestSpec } from "./request.js";
import { editOf, editorKey, GRAPHQL } from "./state.js";

/**
 * The request that the state and the headers stand for, or the mistake that keeps it from being made.
 *
 * @param {State} state
 * @param {Routes} routes
 * @param {string} headerText
 * @returns {{ draft: Draft, prepared?: Prepared, mistake?: string }}
 */
export function prepare(state, routes, headerText) {
  const draft = draftOf(state, routes);
  if (draft.blocker) return { draft };
  try {
    const spec = toRequestSpec(draft.parts, state, routes, headerText);
    const { label, target } =
      state.format === GRAPHQL ? describeOperation(state, draft) : describeRoute(spec);
    const change = draft.isWrite ? JSON.stringify([target, draft.parts.variables ?? spec.body]) : undefined;
    return { draft, prepared: { editor: editorKey(state), spec, label, change } };
  } catch (error) {
    return { draft, mistake: /** @type {Error} */ (error).message };
  }
}

/**
 * @param {State} state
 * @param {Draft} draft
 */
function describeOperation(state, { isWrite }) {
  if (!isWrite) return { label: "query", target: "" };
  const { operation } = editOf(state);
  if (operation !== undefined) return { label: "mutation", target: operation };
  return {
    label: `mutation ${state.query?.action.graphqlField}`,
    target: state.query?.action.name === "create" ? "" : state.query?.id,
  };
}

/** @param {Prepared["spec"]} spec */
function describeRoute({ method, url }) {
  const label = `${method} ${new URL(url).pathname}`;
  return { label, target: label };
}
