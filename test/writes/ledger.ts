import type { Kysely } from "kysely";
import { type GatewayOptions, serializer, t } from "serigraph";
import { table } from "serigraph/sql";

/** A transfer is three rows: itself and two entries. */
export const LEDGER = {
  transfers: { columns: { id: "SERIAL", name: "varchar(40) not null" } },
  entries: { columns: { id: "SERIAL", transfer_id: "integer not null references transfers (id)" } },
};

export function ledgerOver(db: Kysely<any>, mayEnter: () => boolean = () => true): GatewayOptions {
  const Transfer = serializer("Transfer", {
    source: table(db, "transfers"),
    writes: { create: true },
    fields: (f) => ({ id: t.id, name: f.attribute(t.string, { write: true }) }),
  });
  const Entry = serializer("Entry", {
    source: table(db, "entries"),
    writes: { create: mayEnter },
    fields: (f) => ({
      id: t.id,
      transfer: f.belongsTo(() => Transfer, { foreignKey: "transfer_id", write: true }),
    }),
  });
  return { resources: [Transfer, Entry] };
}

export function transfer(name: string): object[] {
  const identifier = { type: "transfers", lid: "new" };
  const entry = { op: "add", data: { type: "entries", relationships: { transfer: { data: identifier } } } };
  return [{ op: "add", data: { ...identifier, attributes: { name } } }, entry, entry];
}
