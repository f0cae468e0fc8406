import type { DatabaseKind } from "../../../../support/databases.js";

const SPELLINGS = {
  sqlite: { time: "text", bytes: "blob", hex: (digits: string) => `x'${digits}'` },
  postgres: { time: "timestamp", bytes: "bytea", hex: (digits: string) => `'\\x${digits}'` },
  mysql: { time: "datetime(6)", bytes: "varbinary(8)", hex: (digits: string) => `x'${digits}'` },
};

/** Each sortable column has an order of its own, and most have a tie or a null. */
export function tables(kind: DatabaseKind): string {
  const { time, bytes, hex } = SPELLINGS[kind];
  return `
    create table authors (id integer primary key, name varchar(40) not null);
    create table shelves (id integer primary key, label varchar(40) not null);
    create table books (
      id integer primary key, shelf_id integer not null, author_id integer not null, slot integer not null,
      title varchar(40) not null, restricted integer not null, added_at ${time}, printed_on date,
      serial bigint, checksum ${bytes}, weight double precision, price decimal(8, 2), cost integer not null
    );
    create table loans (book_id integer, reader varchar(40), primary key (book_id, reader));

    insert into authors values (1, 'Mina'), (2, 'Jonas');
    insert into shelves values (1, 'Printing'), (2, 'Empty');
    insert into books values
      (1, 1, 1, 30, 'Mesh', 0, '2024-03-10 09:00:00.250', '2001-05-01', 9007199254740993, ${hex("ff")}, 0.5, 12.25, 7),
      (2, 1, 2, 10, 'Ink é', 0, '2024-03-10 09:00:00.125', null, 9007199254740992, ${hex("00ff")}, 1.25, 9.75, 3),
      (3, 1, 1, 50, 'Paper', 0, null, '1999-12-31', -4, null, 0.5, null, 9),
      (4, 1, 2, 10, 'Drying', 0, '2023-01-02 03:04:05.000', '2001-05-01', 9007199254740994, ${hex("7f")}, null, 100.01, 1),
      (5, 1, 1, 20, 'Solvents', 1, '2024-03-10 09:00:00.250', null, null, ${hex("80")}, -2, 12.25, 5);
    insert into loans values (1, 'ann'), (1, 'bo'), (1, 'cy'), (2, 'ann'), (4, 'bo');
  `;
}
