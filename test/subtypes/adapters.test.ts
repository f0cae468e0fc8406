import { adapter, type AdapterRecord } from "serigraph";
import { describe, expect, it } from "vitest";
import { identities } from "../adapters/harness.js";
import { expectDocumented } from "../queries/support.js";
import { memoryOf } from "../sources/stores.js";
import { openProtocols } from "../support/protocols.js";
import { garage, VEHICLES } from "./garage.js";

const own = adapter("own", {
  render: ({ data, root }) => ({
    [String(root)]: (data as AdapterRecord[]).map(
      ({ type, url, attributes, associations }) =>
        `${type} ${url} ${Object.keys({ ...attributes, ...associations })}`,
    ),
  }),
});

describe("subtypes in documents", () => {
  const { Person, Vehicle, Car } = garage(memoryOf);
  const resources = [Vehicle, Person, Car];
  const { gateway, get, request } = openProtocols({
    resources,
    adapters: ["attributes", "json", "json_api", "embed", own],
  });

  it("keep the root key of the base", async () => {
    for (const name of ["json", "embed"]) {
      expect(Object.keys(await get(`/vehicles?adapter=${name}&include=`))).toEqual(["vehicles"]);
      expect(await get(`/vehicles/1?adapter=${name}&include=`)).toMatchObject({ vehicle: { seats: 4 } });
      expect(Object.keys(await get(`/cars?adapter=${name}&include=`))).toEqual(["cars"]);
    }
  });

  it("have their own JSON:API types, in data and in linkage", async () => {
    const { data } = await get("/vehicles?adapter=json_api");
    expect(identities(data)).toEqual(["cars:1", "cars:6", "trucks:2", "vehicles:3", "vehicles:5"]);
    expect(data.slice(0, 2).map(({ relationships }: any) => Object.keys(relationships))).toEqual([
      ["owner"],
      ["owner", "driver"],
    ]);
    const { relationships } = (await get("/people/1?adapter=json_api")).data;
    const linked = ["cars:1", "trucks:2", "vehicles:3"];
    expect([identities(relationships.vehicles.data), relationships.pick.data]).toEqual([
      linked,
      { type: "trucks", id: "2" },
    ]);
    expect(identities((await get("/people/1/relationships/vehicles?adapter=json_api")).data)).toEqual(linked);
  });

  it("are included once, whether the base or the subtype leads to them", async () => {
    const { included } = await get("/people/1?adapter=json_api&include=cars,vehicles.driver,pick");
    expect(identities(included)).toEqual(["cars:1", "people:2", "trucks:2", "vehicles:3"]);
    const cycle = await get("/vehicles/1?adapter=json_api&include=owner.cars");
    expect(identities(cycle.included)).toEqual(["people:1"]);
  });

  it("include an association that only a subtype has", async () => {
    const vehicles = await get("/vehicles?include=driver&page[size]=2&fields[people]=id");
    expect(vehicles.map(({ driver }: any) => driver)).toEqual([undefined, { id: 2 }]);
    expect((await request("/cars?include=driver")).status).toBe(400);
  });

  it("follow `**` through a subtype's associations", async () => {
    const { included } = (await gateway.serialize(Vehicle, VEHICLES[1], {
      scope: {},
      adapter: "json_api",
      include: "**",
    })) as any;
    expect(identities(included)).toEqual([
      "cars:1",
      "cars:6",
      "people:1",
      "people:2",
      "vehicles:3",
      "vehicles:5",
    ]);
  });

  it.each([
    ["fields[vehicles]=name", ["name", "name", "name"]],
    ["fields[vehicles]=name,seats", ["name,seats", "name", "name"]],
    ["fields[cars]=seats", ["seats", "id,name,sound,payload", "id,name,sound"]],
    ["fields[vehicles]=id&fields[trucks]=payload", ["id", "payload", "id"]],
  ])("obey %s", async (fields, expected) => {
    const vehicles = await get(`/vehicles?include=&page[size]=3&${fields}`);
    expect(vehicles.map((vehicle: object) => Object.keys(vehicle).join())).toEqual(expected);
  });

  it("obey `only` and `except`", async () => {
    const show = (options: object) =>
      gateway.serialize(Vehicle, VEHICLES.slice(0, 2), { scope: {}, include: "", ...options });
    expect(await show({ only: ["id", "seats"] })).toEqual([{ id: 1, seats: 4 }, { id: 2 }]);
    expect(await show({ except: ["name", "sound", "payload"] })).toEqual([{ id: 1, seats: 4 }, { id: 2 }]);
  });

  it("are side-loaded once by the embed adapter, with their own fields", async () => {
    const embedded = openProtocols({ resources, adapter: "embed", associations: { embed: "ids" } });
    const body = await embedded.get("/people/1?include=vehicles");
    expect(body.person.vehicle_ids).toEqual([1, 2, 3]);
    expect(body.vehicles).toEqual([
      { id: 1, name: "Mini", sound: "beepbeep", owner_id: 1, seats: 4 },
      { id: 2, name: "Mack", sound: "creak", owner_id: 1, payload: 9, driver_id: 2 },
      { id: 3, name: "Cart", sound: "creak", owner_id: 1 },
    ]);
    await expectDocumented(embedded.gateway, { "/people/{id}": ["/people/1?include=vehicles.driver,pick"] });
  });

  it("reach your own adapter with their type and URL", async () => {
    expect(await get("/vehicles?adapter=own&page[size]=3")).toEqual({
      vehicles: [
        "car http://localhost/cars/1 id,name,sound,seats,owner",
        "truck http://localhost/vehicles/2 id,name,sound,payload,owner,driver",
        "vehicle http://localhost/vehicles/3 id,name,sound,owner",
      ],
    });
  });

  it("match the OpenAPI document", async () => {
    await expectDocumented(openProtocols({ resources }).gateway, {
      "/vehicles": ["/vehicles", "/vehicles?include=driver,owner.vehicles"],
      "/vehicles/{id}": ["/vehicles/1", "/vehicles/3"],
      "/vehicles/{id}/driver": ["/vehicles/2/driver"],
      "/people": ["/people?include=vehicles,cars,pick"],
      "/people/{id}/pick": ["/people/1/pick"],
    });
  });
});
