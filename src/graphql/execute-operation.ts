import { type ExecutionResult, PlanExecutor } from "../engine/execute/plan-executor.js";
import { ResultNode } from "../engine/execute/result-node.js";
import { transact } from "../engine/mutate/apply.js";
import type { ObjectPlan, Plan } from "../engine/plan/plan.js";
import { objectShape, type Variables } from "../engine/plan/selection.js";
import type { Execution } from "../engine/request/execution.js";
import { RequestError } from "../errors/errors.js";
import type { JsonWriter } from "../json/json-writer.js";
import type { Members } from "../util/objects.js";
import { CommittedMutations } from "./committed-mutations.js";
import { resolverContext } from "./resolvers/user-resolver.js";
import { responseWithoutData, ResponseWriter } from "./response-writer.js";

// https://spec.graphql.org/October2021/#sec-Executing-Operations

const ROOT_VALUE = {};

class RolledBack extends Error {}

/** Runs a query's root fields together. A request that is stopped has one error and no data. */
export async function executeQuery(
  execution: Execution,
  plan: Plan,
  variables: Variables,
): Promise<JsonWriter> {
  const { cancellation, memory } = execution;
  memory.retain();
  try {
    const executor = createExecutor(execution, plan, variables, false);
    const { data } = await executeRoot(execution, executor, plan.roots[0]!);
    const response = new ResponseWriter(execution, plan);
    const writing = response.addFields(data as ResultNode);
    if (writing) await writing;
    if (cancellation.stopped) throw cancellation.stopped.reason;
    return response.finish();
  } catch (error) {
    return stoppedResponse(execution, error);
  } finally {
    memory.release();
  }
}

/**
 * Runs a mutation's root fields one after another. Each is serialized before the next starts, which may change
 * the same records. What has been committed stands, so a stop after that fails only the fields that are left.
 */
export async function executeMutation(
  execution: Execution,
  plan: Plan,
  variables: Variables,
  isAtomic: boolean,
): Promise<JsonWriter> {
  const committed = new CommittedMutations(execution.mutations);
  execution.sessions.writes = true;
  execution.memory.retain();
  try {
    const executor = createExecutor(execution, plan, variables, true);
    const response = new ResponseWriter(execution, plan);
    const runRoots = async (): Promise<void> => {
      for (const root of plan.roots) {
        const { selected, shape } = root.fields[0]!;
        committed.start(selected.key, shape.nullable);
        const { data } = await executeRoot(execution, executor, root).catch((error: unknown) => {
          if (committed.keys.length === 0 || execution.caller.signal?.aborted) throw error;
          return { data: ResultNode.failed(root, error) };
        });
        await addMutationResult(response, data as ResultNode, committed);
        if (response.isDataNull || (isAtomic && response.errors.length > 0)) return;
      }
    };
    if (isAtomic) return await inOneTransaction(execution, plan, response, committed, runRoots);
    await runRoots();
    return response.finish();
  } catch (error) {
    const { keys } = committed;
    return stoppedResponse(execution, error, keys.length > 0 ? { committed: keys } : undefined);
  } finally {
    execution.memory.release();
  }
}

/** Commits only if the response has no error, so that a client can tell from that alone. */
async function inOneTransaction(
  execution: Execution,
  { roots }: Plan,
  response: ResponseWriter,
  committed: CommittedMutations,
  runRoots: () => Promise<void>,
): Promise<JsonWriter> {
  const work = async (): Promise<JsonWriter> => {
    await runRoots();
    if (response.errors.length > 0) throw new RolledBack();
    return response.finish();
  };
  try {
    return await transact(execution, work, { isSingleWrite: roots.length === 1 });
  } catch (error) {
    if (response.errors.length === 0) throw error;
    // A mutation of the user's may have written outside the transaction.
    const { keys } = committed;
    if (keys.length > 0) response.extendError(response.errors.at(-1)!, { committed: keys });
    response.discardData();
    return response.finish();
  }
}

function createExecutor(
  execution: Execution,
  plan: Plan,
  variables: Variables,
  isMutation: boolean,
): PlanExecutor {
  if (!plan.roots.some(({ tracksPaths }) => tracksPaths))
    return new PlanExecutor(execution, plan, { variables, isPartial: true });
  // Resolvers may keep a request's state on either object, or by it, so both are new each time.
  const shared = { variables: { ...variables }, context: resolverContext(execution, {}, isMutation) };
  return new PlanExecutor(execution, plan, { ...shared, isPartial: true });
}

function executeRoot(
  { cancellation }: Execution,
  executor: PlanExecutor,
  root: ObjectPlan,
): Promise<ExecutionResult> {
  return cancellation.guard(() => executor.execute(objectShape([root]), ROOT_VALUE));
}

/** Adds one root field, and names in its errors the committed results that they hide. */
async function addMutationResult(
  response: ResponseWriter,
  result: ResultNode,
  committed: CommittedMutations,
): Promise<void> {
  const { key } = result.plan.fields[0]!.selected;
  const earlier = response.errors.length;
  await response.addFields(result);
  const errors = response.errors.slice(earlier);
  const isNull = response.isDataNull || response.isLastFieldNull;
  for (const error of errors) {
    // The last error is the one whose null has propagated, whichever field or element it came from.
    const failed =
      isNull && error === errors.at(-1)
        ? { rootKey: key, isNullable: !response.isDataNull }
        : {
            rootKey: undefined,
            isNullable: error.field.shape.nullable || typeof error.path.at(-1) === "number",
          };
    const hidden = committed.hiddenBy(failed);
    if (hidden.length > 0) response.extendError(error, { committed: hidden });
  }
}

/** A caller who has aborted gets a rejection, and no response. */
function stoppedResponse(execution: Execution, error: unknown, extensions?: Members): JsonWriter {
  const { cancellation, caller } = execution;
  if (cancellation.stopped && (!(error instanceof RequestError) || caller.signal?.aborted)) throw error;
  return responseWithoutData(execution, error, extensions);
}
