import { type ResultNode, nodesIn } from "../../engine/execute/result-node.js";
import type { ResultWriter } from "../../engine/serialize/result-writer.js";
import type { StepwiseWriter } from "../../engine/serialize/stepwise-writer.js";
import type { RenameKey } from "../../naming/case.js";
import type { Steps } from "../../util/steps.js";
import { documentMeta, documentPart, writeMember } from "../envelope.js";
import type { Layout, LoadedDocument } from "../layout.js";
import { KEYS, resourceForms } from "./forms.js";
import { ResourceWriter } from "./resource-writer.js";
import { adviseOnLinkage, checkNames, selectDocument, selectIdentifier } from "./select.js";

export const JSON_API = "application/vnd.api+json";

/** https://jsonapi.org/format/1.1/#document-structure */
export const jsonApi: Layout = {
  name: "json_api",
  mediaType: JSON_API,
  keyTransform: "dash",
  include: "",
  isNormalized: true,
  check: checkNames,
  select: selectDocument,
  adviseOnRecords: adviseOnLinkage,
  prepare(plan, selector) {
    if (plan.roots[0]?.model?.serializer.isComposite)
      return (steps, document) => writeComposite(steps, document, selector.rename());
    const forms = resourceForms(plan, selector);
    const rename = selector.rename();
    const { include } = selector.request.options;
    const hasIncluded = include !== undefined;
    return function* (steps, document) {
      const { writer } = steps;
      const { out } = writer;
      const resources = new ResourceWriter(steps, forms, document.routes);
      const primary: ResultNode[] = [];
      const included: ResultNode[] = [];
      yield* resources.collect(nodesIn(document.data), primary);
      for (const { plan, nodes, depth } of document.batches) {
        if (depth > 0 && forms[plan.index]?.isIdentifier === false) yield* resources.collect(nodes, included);
      }
      const start = out.position;
      out.fragment(KEYS.data);
      if (Array.isArray(document.data)) yield* resources.list(primary);
      else if (primary[0]) resources.resource(primary[0]);
      else out.null();
      if (hasIncluded) {
        out.fragment(KEYS.included);
        yield* resources.list(included);
      }
      closeDocument(writer, document, rename, start);
    };
  },
};

/** The document of a relationship route, whose primary data is linkage. */
export const jsonApiLinkage: Layout = linkageLayout(selectIdentifier, false);

/** The same for a request with `include`, which is empty or names the related records. */
export const jsonApiLinkageIncluding = {
  nothing: linkageLayout(selectIdentifier, true),
  records: linkageLayout(selectDocument, true),
};

function linkageLayout(select: Layout["select"], hasIncluded: boolean): Layout {
  return {
    ...jsonApi,
    select,
    prepare(plan, selector) {
      const forms = resourceForms(plan, selector);
      return function* (steps, document) {
        const { writer } = steps;
        const resources = new ResourceWriter(steps, forms, document.routes);
        const start = writer.out.position;
        writer.out.fragment(KEYS.data);
        resources.linkage(document.data);
        if (hasIncluded) {
          const included: ResultNode[] = [];
          for (const { plan, nodes } of document.batches)
            if (forms[plan.index]?.isIdentifier === false) yield* resources.collect(nodes, included);
          writer.out.fragment(KEYS.included);
          yield* resources.list(included);
        }
        closeDocument(writer, document, selector.rename(), start);
      };
    },
  };
}

function closeDocument(
  { out }: ResultWriter,
  document: LoadedDocument,
  rename: RenameKey,
  start: number,
): void {
  writeMember(out, "links", documentPart(document, "links", rename, document.routes?.links));
  writeMember(out, "meta", documentMeta(document, rename));
  out.closeObject(start);
}

/** A composite is no resource, and a document may consist of meta alone. */
function* writeComposite(steps: StepwiseWriter, document: LoadedDocument, rename: RenameKey): Steps {
  const { writer } = steps;
  const { out } = writer;
  const start = out.position;
  yield* steps.data(document.data);
  const parts = JSON.parse(writer.popText(start)) as object | null;
  writeMember(out, "links", documentPart(document, "links", rename, document.routes?.links));
  writeMember(out, "meta", {
    ...documentMeta(document, rename),
    ...(Array.isArray(parts) ? { items: parts } : parts),
  });
  out.closeObject(start);
}
