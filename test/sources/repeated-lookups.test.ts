import { createGateway, serializer, t } from "serigraph";
import { expect, it } from "vitest";
import { describeEachDatabase } from "../support/databases.js";
import { storeOf } from "./stores.js";

describeEachDatabase("a lookup that is made again and again", (database) => {
  const seats = storeOf(database).define("seats", { id: "integer", code: "integer", hall: "integer" }, [
    { id: 1, code: 2, hall: 1 },
    { id: 2, code: 1, hall: 2 },
  ]);
  const Seat = serializer("Seat", {
    source: seats,
    rows: ({ scope }) => scope.hall === undefined || { hall: { eq: scope.hall } },
    fields: (f) => ({
      id: t.integer,
      hall: t.integer,
      twin: f.belongsTo(() => Seat, { foreignKey: "id", primaryKey: "code" }),
    }),
  });
  const gateway = createGateway({ resources: [Seat] });
  const find = async (id: number, scope = {}) => {
    const query = "query ($id: ID!) { seat(id: $id) { id twin { id } } }";
    return JSON.parse(Buffer.from(await gateway.graphql({ query, variables: { id }, scope })).toString())
      .data;
  };

  it("has its own key, column and row rule each time", async () => {
    for (let time = 0; time < 3; time++) {
      expect([await find(1), await find(2), await find(3)]).toEqual([
        { seat: { id: 1, twin: { id: 2 } } },
        { seat: { id: 2, twin: { id: 1 } } },
        { seat: null },
      ]);
      expect([await find(1, { hall: 1 }), await find(2, { hall: 1 })]).toEqual([
        { seat: { id: 1, twin: null } },
        { seat: null },
      ]);
    }
  });
});
