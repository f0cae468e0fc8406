import {
  type DocumentNode,
  type FragmentDefinitionNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  Lexer,
  NoSchemaIntrospectionCustomRule,
  type OperationDefinitionNode,
  OverlappingFieldsCanBeMergedRule,
  parse,
  Source,
  specifiedRules,
  TokenKind,
  validate,
} from "graphql";
import { BoundedCache } from "../engine/plan/bounded-cache.js";
import type { Limits } from "../engine/request/limits.js";
import { LimitError } from "../errors/errors.js";
import { withCode } from "./errors.js";
import { FieldMerging } from "./field-merging.js";
import { type OperationSource, tooNested } from "./operation.js";
import { documentBytes } from "./planner.js";

export interface ValidDocument {
  readonly text: string;
  readonly document: DocumentNode;
  readonly operations: readonly OperationSource[];
}

/** The request cannot start. These errors are the whole of its response. */
export class GraphQLRequestError extends Error {
  constructor(readonly errors: readonly object[]) {
    super("The GraphQL request was refused.");
  }

  static of(message: string, code: string): GraphQLRequestError {
    return new GraphQLRequestError(withCode([new GraphQLError(message)], code));
  }
}

const OPENING = [TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L];
const CLOSING = [TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R];

/** `FieldMerging` stands in for the one that is left out. */
const RULES = specifiedRules.filter((rule) => rule !== OverlappingFieldsCanBeMergedRule);
/** How graphql-js says that following the fragments of every operation is too much work. */
const VALIDATION_ABORTED = "Validation aborted.";

/** Parses and validates documents, and remembers the valid ones. */
export class DocumentReader {
  readonly #valid: BoundedCache<ValidDocument>;

  constructor(
    private readonly limits: Limits,
    private readonly allowsIntrospection: boolean,
  ) {
    this.#valid = new BoundedCache(limits, ({ text }) => documentBytes(text.length));
  }

  read(schema: GraphQLSchema, text: string): ValidDocument {
    const known = this.#valid.get(text);
    if (known) return known;
    const document = this.#parse(text);
    const fragments: Record<string, FragmentDefinitionNode> = Object.create(null) as never;
    const operations: OperationDefinitionNode[] = [];
    for (const definition of document.definitions) {
      if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments[definition.name.value] = definition;
      else if (definition.kind === Kind.OPERATION_DEFINITION) operations.push(definition);
    }
    const errors = this.#validate(schema, document, fragments);
    if (errors.length > 0) throw new GraphQLRequestError(withCode(errors, "GRAPHQL_VALIDATION_FAILED"));
    return this.#valid.add(text, {
      text,
      document,
      operations: operations.map((operation) => ({ operation, fragments })),
    });
  }

  #validate(
    schema: GraphQLSchema,
    document: DocumentNode,
    fragments: OperationSource["fragments"],
  ): readonly GraphQLError[] {
    const errors = validate(
      schema,
      document,
      this.allowsIntrospection ? RULES : [...RULES, NoSchemaIntrospectionCustomRule],
      { hideSuggestions: !this.allowsIntrospection },
    );
    if (errors[0]?.message === VALIDATION_ABORTED)
      throw new LimitError("tokens", "The document's operations spread too many fragments");
    if (errors.length > 0) return errors;
    const conflict = new FieldMerging(schema, fragments, this.limits).conflictIn(document);
    return conflict ? [conflict] : [];
  }

  #parse(text: string): DocumentNode {
    try {
      this.#checkSize(text);
      const source = new Source(text);
      const document = parse(source);
      // graphql-js would search the text for the line of every error. `formatError` asks the tokens.
      source.body = "";
      return document;
    } catch (error) {
      throw error instanceof GraphQLError
        ? new GraphQLRequestError(withCode([error], "GRAPHQL_PARSE_FAILED"))
        : error;
    }
  }

  /** The parser recurses, so the text is measured first. */
  #checkSize(text: string): void {
    const { tokens, nesting } = this.limits;
    const lexer = new Lexer(new Source(text));
    let depth = 0;
    for (
      let count = 1, { kind } = lexer.advance();
      kind !== TokenKind.EOF;
      count++, { kind } = lexer.advance()
    ) {
      if (count > tokens) throw new LimitError("tokens", `The document has more than ${tokens} tokens`);
      if (OPENING.includes(kind) && ++depth > nesting) throw tooNested(this.limits);
      if (CLOSING.includes(kind)) depth--;
    }
  }
}

export function chooseOperation(
  { operations }: ValidDocument,
  name: string | null | undefined,
): OperationSource {
  const isNamed = name !== null && name !== undefined && name !== "";
  const chosen = isNamed ? operations.find(({ operation }) => operation.name?.value === name) : operations[0];
  if (chosen && (isNamed || operations.length === 1)) return chosen;
  const message = isNamed
    ? `Unknown operation named "${name}".`
    : "Must provide operation name if query contains multiple operations.";
  throw GraphQLRequestError.of(message, "OPERATION_RESOLUTION_FAILURE");
}
