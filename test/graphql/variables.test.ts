import fc from "fast-check";
import { buildSchema, getVariableValues, type OperationDefinitionNode, parse } from "graphql";
import { expect, it } from "vitest";
import { plainScalars } from "../../src/graphql/variables.js";
import { forAll } from "../support/properties.js";

const schema = buildSchema("scalar Any enum Ink { RED } input Box { size: Int } type Query { ink: Ink }");
const definitionsOf = (text: string) =>
  (parse(`query (${text}) { ink }`).definitions[0] as OperationDefinitionNode).variableDefinitions!;

const types = ["ID", "ID!", "Int!", "Int = 3", "Float", "String!", "Boolean", "Any", "Ink", "[ID]", "Box"];
const values = fc.constantFrom<unknown>(undefined, null, 1, 1.5, 2 ** 31, NaN, "1", "RED", true, [1], {});
const variables = fc.uniqueArray(
  fc.tuple(fc.constantFrom("a", "b", "constructor", "__proto__"), fc.constantFrom(...types), values),
  { selector: ([name]) => name, minLength: 1, maxLength: 2 },
);

it("takes plain scalars as graphql-js does, or leaves them to it", () => {
  let taken = 0;
  forAll(
    variables,
    (chosen) => {
      const definitions = definitionsOf(chosen.map(([name, type]) => `$${name}: ${type}`).join());
      const given = Object.fromEntries(
        chosen.flatMap(([name, , value]) => (value === undefined ? [] : [[name, value]])),
      );
      const quick = plainScalars(schema, definitions, given);
      if (!quick) return;
      taken++;
      expect(Object.entries(quick)).toEqual(
        Object.entries(getVariableValues(schema, definitions, given).coerced!),
      );
    },
    5000,
  );
  expect(taken).toBeGreaterThan(50);
});
