import { query, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { route } from "../federation/router.js";
import { sdlOf } from "../queries/support.js";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { DIRECTIONS, ids, openProtocols } from "../support/protocols.js";
import { garage, VEHICLES } from "./garage.js";

const OWN = "__typename ... on Car { seats } ... on Truck { payload }";
const MINI = { __typename: "Car", seats: 4 };
const MACK = { __typename: "Truck", payload: 9 };
const BASE = { __typename: "BaseVehicle" };
const ALL = [MINI, MACK, BASE, BASE, { __typename: "Car", seats: 2 }];

describeEachStore("subtypes", ({ define }) => {
  const { Person, Vehicle, Car, Truck } = garage(define);
  const { get, data, request, walkRest, calls, as } = openProtocols({
    resources: [{ serializer: Vehicle, aggregate: true, findBy: ["name"] }, Person, Car, Truck],
  });

  it("show each record with its own fields, in one call", async () => {
    expect(await get("/vehicles?include=&page[size]=3")).toEqual([
      { id: 1, name: "Mini", sound: "beepbeep", seats: 4 },
      { id: 2, name: "Mack", sound: "creak", payload: 9 },
      { id: 3, name: "Cart", sound: "creak" },
    ]);
    expect([await data(`{ vehicles { ${OWN} } }`), calls.length]).toEqual([{ vehicles: ALL }, 1]);
  });

  it("read the columns that a subtype needs for a field of the base", async () => {
    const { vehicles } = await data("{ vehicles(limit: 2) { sound } }");
    expect(vehicles).toEqual([{ sound: "beepbeep" }, { sound: "creak" }]);
    expect(await get("/vehicles/6?fields[vehicles]=sound&include=")).toEqual({ sound: "beep" });
  });

  it("are told apart in lookups, connections, associations and unions", async () => {
    expect(
      await data(`{ vehicle(id: 2) { ...Own } vehicleByName(name: "Mini") { ...Own }
        vehiclesConnection(first: 2) { totalCount nodes { ...Own } edges { node { __typename } } }
        person(id: 1) { vehicles { ...Own } vehiclesConnection(last: 1) { nodes { ...Own } } }
        people { pick { __typename ... on Vehicle { name } ... on Truck { payload } } } }
        fragment Own on Vehicle { ${OWN} }`),
    ).toEqual({
      vehicle: MACK,
      vehicleByName: MINI,
      vehiclesConnection: {
        totalCount: 5,
        nodes: [MINI, MACK],
        edges: ["Car", "Truck"].map((__typename) => ({ node: { __typename } })),
      },
      person: { vehicles: [MINI, MACK, BASE], vehiclesConnection: { nodes: [BASE] } },
      people: [{ pick: { ...MACK, name: "Mack" } }, { pick: { __typename: "Person" } }, { pick: null }],
    });
  });

  it("load an association of the base once for all of them", async () => {
    await data("{ vehicles { owner { id } } }");
    expect(calls).toHaveLength(2);
    await get("/vehicles?include=owner&fields[people]=id");
    expect(calls).toHaveLength(2);
  });

  it("keep a subtype's rule wherever the base is read", async () => {
    for (const direction of DIRECTIONS)
      expect(ids(await walkRest("/vehicles?include=&sort=-name&page[size]=2", direction)).join("")).toBe(
        "12365",
      );
    for (const path of ["/vehicles/4", "/trucks/4", "/vehicles/4/driver"])
      expect((await request(path)).status).toBe(404);
    expect(await get("/vehicles/aggregate")).toEqual([{ key: {}, count: 5 }]);
    const query =
      '{ person(id: 2) { vehicleCount carCount } people(filter: { vehicles: { name: { eq: "Tank" } } }) { id } }';
    expect(await data(query)).toEqual({ person: { vehicleCount: 2, carCount: 1 }, people: [] });
    expect(await as({ isAdmin: true }).data(query)).toEqual({
      person: { vehicleCount: 3, carCount: 1 },
      people: [{ id: "2" }],
    });
  });

  it("give a subtype only its own records", async () => {
    const { cars, car, person } = await data(
      "{ cars(filter: { seats: { lt: 9 } }) { id } car(id: 2) { id } person(id: 1) { cars { id } } }",
    );
    expect([ids(cars), car, ids(person.cars)]).toEqual([["1", "6"], null, ["1"]]);
    expect((await request("/cars/3")).status).toBe(404);
  });

  it("serve a subtype's association only for its records", async () => {
    expect((await get("/vehicles/2/driver?include=")).id).toBe(2);
    expect((await request("/vehicles/1/driver")).status).toBe(404);
    expect((await request("/vehicles?filter[seats]=4")).status).toBe(400);
  });
});

describe("subtypes", () => {
  const { Person, Vehicle, Car, Truck } = garage(memoryOf);

  it("are an interface and its types", () => {
    const { gateway } = openProtocols({ resources: [Vehicle] });
    expect(
      ["Vehicle", "BaseVehicle", "Car", "Truck", "PersonPick"].map((name) => sdlOf(gateway, name)[0]),
    ).toEqual([
      "interface Vehicle {",
      "type BaseVehicle implements Vehicle {",
      "type Car implements Vehicle {",
      "type Truck implements Vehicle {",
      expect.stringMatching(/^union PersonPick = (?=.*BaseVehicle)(?=.*Car)(?=.*Truck)(?=.*Person)/),
    ]);
  });

  it("are chosen for the records of your own queries, resolvers and nested values", async () => {
    const { data, get } = openProtocols({
      resources: [Person],
      queries: {
        given: query({ returns: [Vehicle], resolve: () => VEHICLES }),
        givenCars: query({ returns: [Car], resolve: () => VEHICLES }),
        chosen: query({ returns: [Vehicle], rows: () => true }),
        best: query({
          returns: t.object({ of: t.nested(() => Vehicle) }),
          resolve: () => ({ of: VEHICLES[1]! }),
        }),
      },
      typeDefs: "extend type Query { own: [Vehicle!]!, found: Vehicle } extend type Car { honk: String }",
      resolvers: {
        Query: { own: () => VEHICLES, found: (_parent, _args, { find }) => find(Vehicle, 1) },
        Car: { honk: (car) => `${car.name}!` },
      },
    });
    expect(
      await data(
        `{ given { ${OWN} } chosen { ${OWN} } own { ${OWN} } best { of { ${OWN} } } givenCars { id } found { ... on Car { honk } } }`,
      ),
    ).toEqual({
      given: ALL,
      chosen: ALL,
      own: ALL,
      best: { of: MACK },
      givenCars: [{ id: "1" }, { id: "6" }],
      found: { honk: "Mini!" },
    });
    expect((await get("/best")).of).toMatchObject({ payload: 9 });
  });

  it("fail for a record of your own that lacks the type column, which a rule depends on", async () => {
    const { kind: _, ...tank } = VEHICLES[3]!;
    const { request } = openProtocols({
      queries: { given: query({ returns: [Vehicle], resolve: () => [tank] }) },
    });
    expect((await request("/given")).status).toBe(500);
  });

  it("come from the cache with their type and their rule", async () => {
    const cached = garage(memoryOf, { cache: { ttl: 60_000 } });
    const { as, calls } = openProtocols({ resources: [cached.Vehicle, cached.Car] });
    const query = `{ a: vehicle(id: 1) { ${OWN} } b: vehicle(id: 4) { __typename } car(id: 4) { id } }`;
    for (let round = 0; round < 2; round++) {
      expect((await as({ isAdmin: true }).planned(query)).data).toEqual({
        a: MINI,
        b: { __typename: "Truck" },
        car: null,
      });
      expect((await as({}).planned(query)).data).toEqual({ a: MINI, b: null, car: null });
    }
    await as({}).planned(`{ vehicle(id: 1) { ${OWN} } }`);
    expect(calls).toEqual([]);
  });

  it("compose in a supergraph", async () => {
    const { gateway, data } = openProtocols({ federation: true, resources: [Vehicle, Car, Truck] });
    const execute = await route({ garage: gateway });
    expect(await execute(`{ vehicles { ${OWN} } }`)).toEqual({ data: { vehicles: ALL } });
    const references = ["1", "2"].map((id) => ({ __typename: "Car", id }));
    const query =
      "query ($references: [_Any!]!) { _entities(representations: $references) { ... on Car { seats } } }";
    expect(await data(query, { references })).toEqual({ _entities: [{ seats: 4 }, null] });
  });
});
