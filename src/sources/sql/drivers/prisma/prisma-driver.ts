import { SerigraphError } from "../../../../errors/errors.js";
import { didYouMean } from "../../../../errors/suggest.js";
import { memoize } from "../../../../util/memo.js";
import { withBigints } from "../../../../util/objects.js";
import type { ClientHooks } from "../../../contract/mutator.js";
import { DIALECTS } from "../../dialects/detect.js";
import type { Dialect } from "../../dialects/dialect.js";
import type { Driver, RunInTransaction, TableMapping } from "../../table/driver.js";
import type { TableSchema } from "../../table/table-schema.js";
import { clientStatements } from "../pool/client-statements.js";
import { type Log, PoolConnections } from "../pool/pool-connections.js";
import { type AdapterPool, poolOf } from "./adapter.js";
import { asClient, extensionsOf, type PrismaClient } from "./client.js";
import { columnOf } from "./columns.js";
import { checkEmulatedRelations } from "./emulated-relations.js";
import { checkExtensions } from "./extension-check.js";
import { isRelation, keyOf, propertyOf, relationsBetween, tableNameOf } from "./models.js";
import { attributeOf, parseSchema, type PrismaBlock, type PrismaSchema } from "./schema.js";
import { driverErrorIn, TransactionClients } from "./transaction.js";
import { writeUserSql } from "./user-sql.js";

const schemaOf = memoize((client: PrismaClient) => parseSchema(client._engineConfig.inlineSchema));

/** A second client takes memory and time to start, so all the tables of one share it. */
const transactionsOf = memoize((_database: object): { clients?: TransactionClients } => ({}));

export class PrismaDriver implements Driver {
  readonly dialect: Dialect;
  readonly database: object;
  readonly schemaName: string | undefined;
  readonly connections: PoolConnections;
  readonly isTransaction = false;
  readonly pluginsSeeRows = false;
  readonly unwrapError = driverErrorIn;
  readonly #client: PrismaClient;
  readonly #log: Log | undefined;
  readonly #pool: AdapterPool;
  readonly #schema: PrismaSchema;
  readonly #transactions: { clients?: TransactionClients };

  constructor(given: unknown, schemaName?: string) {
    const client = (this.#client = asClient(given));
    const { adapter, logQueries, logEmitter } = client._engineConfig;
    const log: Log = ({ sql, parameters }, duration) =>
      logEmitter.emit("query", {
        timestamp: new Date(),
        query: sql,
        params: JSON.stringify(parameters, withBigints),
        duration,
        target: "serigraph",
      });
    this.#log = logQueries ? log : undefined;
    this.#pool = poolOf(client._originalClient);
    this.#schema = schemaOf(client._originalClient);
    this.dialect = this.#pool.dialect;
    this.database = client._extensions;
    // On PostgreSQL, Prisma names the schema in every statement, whatever the search path is.
    this.schemaName =
      this.dialect === DIALECTS.postgres ? (schemaName ?? adapter!.options?.schema ?? "public") : undefined;
    this.connections = new PoolConnections(this.#pool, this.#log);
    this.#transactions = schemaName === undefined ? transactionsOf(this.database) : {};
  }

  /** `given` is a model's name, or the join table of a relation. */
  mapTable(given: unknown): TableMapping {
    const model = this.#modelOf(given) ?? this.#noModel(given);
    const { schema = this.schemaName, name } = tableNameOf(model);
    const names = new Map(model.fields.map((field) => [field.name, field.dbName]));
    const extensions = extensionsOf(this.#client);
    checkExtensions(extensions, model, "read");
    return {
      name: { schema, name },
      schema: this.#describe(model),
      columnName: (property) => names.get(property) ?? property,
      userSql: writeUserSql,
      check: (action) => {
        if (action !== "read") checkExtensions(extensions, model, action);
        if (action === "delete") checkEmulatedRelations(this.#schema, model);
      },
    };
  }

  withSchema(schemaName: string): Driver {
    return new PrismaDriver(this.#client, schemaName);
  }

  client(run: RunInTransaction, onWrite: ClientHooks["onWrite"]): unknown {
    const clients = (this.#transactions.clients ??= new TransactionClients(
      this.#client,
      this.#pool,
      this.schemaName,
      this.#log,
    ));
    return clients.over(clientStatements(run, onWrite));
  }

  #describe(model: PrismaBlock): TableSchema {
    const { schema, name } = tableNameOf(model);
    const omitted = this.#client._globalOmit?.[propertyOf(model)] ?? {};
    const scalars = model.fields.filter((field) => !isRelation(this.#schema, field));
    const columns = scalars.map((field) => {
      const values = this.#schema.enums.find((each) => each.name === field.type);
      const isIgnored = field.type === "Unsupported" || attributeOf(field, "ignore") !== undefined;
      return [
        field.name,
        isIgnored
          ? { isOmitted: true }
          : { ...columnOf(this.dialect, field, values), isOmitted: omitted[field.name] === true },
      ] as const;
    });
    const pool = this.#pool;
    return {
      sourceName: schema === undefined ? name : `${schema}.${name}`,
      columns: new Map(columns),
      key: keyOf(model),
      get timeFormat() {
        return pool.timeFormat;
      },
      relationsTo: (reference) => {
        const target = typeof reference === "string" ? this.#modelOf(reference) : undefined;
        return target ? relationsBetween(model, target) : [];
      },
    };
  }

  #modelOf(given: unknown): PrismaBlock | undefined {
    if (typeof given !== "string")
      return (given as Partial<PrismaBlock> | undefined)?.dbName ? (given as PrismaBlock) : undefined;
    return this.#schema.models.find((model) => propertyOf(model) === given || model.name === given);
  }

  #noModel(given: unknown): never {
    if (typeof given !== "string")
      throw new SerigraphError('`table` takes the name of a model, as in `table(prisma, "user")`.');
    throw new SerigraphError(
      `The Prisma client has no model "${given}".${didYouMean(given, this.#schema.models.map(propertyOf))}`,
    );
  }
}
