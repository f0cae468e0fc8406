import { memory, mutation, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { describeEachStore, memoryOf } from "../sources/stores.js";
import { connect, EXECUTORS } from "../writes/client.js";
import { garage, VEHICLES } from "./garage.js";

describeEachStore("writes to subtypes", ({ define }) => {
  const { Person, Vehicle, Car, Truck } = garage(define);
  const { get, post, patch, send, jsonApi, atomic, planned } = connect({
    resources: [Vehicle, Person, Car, Truck],
  });
  const typeOf = async (id: number) => (await get(`/vehicles/${id}?adapter=json_api`)).data?.type;

  it("set the type column on create", async () => {
    const { status, headers } = await post("/trucks", { id: 10, name: "New", payload: 1 });
    expect([status, headers.get("location"), await typeOf(10)]).toEqual([
      201,
      "http://localhost/trucks/10",
      "trucks",
    ]);
    await planned('mutation { createCar(input: { id: 11, name: "New", seats: 2 }) { id } }');
    await post("/vehicles", { id: 12, name: "New" });
    expect([await typeOf(11), await typeOf(12)]).toEqual(["cars", "vehicles"]);
  });

  it("are judged by the subtype's rule", async () => {
    expect((await post("/trucks", { id: 13, name: "Big", payload: 70 })).status).toBe(403);
    expect((await patch("/vehicles/4", { name: "Mine" })).status).toBe(404);
    expect((await send("DELETE", "/vehicles/4")).status).toBe(404);
  });

  it("keep a subtype's write rule on the base's routes", async () => {
    expect([(await send("DELETE", "/vehicles/2")).status, await typeOf(2)]).toEqual([403, "trucks"]);
  });

  it("do not reach a record of another type", async () => {
    expect((await patch("/cars/2", { seats: 1 })).status).toBe(404);
    expect((await send("DELETE", "/cars/3")).status).toBe(404);
  });

  it("answer with the subtype when they go through the base", async () => {
    expect((await patch("/vehicles/1", { name: "Maxi" })).body).toMatchObject({ name: "Maxi", seats: 4 });
    expect(
      await planned('mutation { updateVehicle(id: 2, input: { name: "M" }) { ... on Truck { payload } } }'),
    ).toEqual({
      data: { updateVehicle: { payload: 9 } },
    });
  });

  it("take back the JSON:API type that a read gave, and no other subtype's", async () => {
    const car = { type: "cars", id: "6", attributes: { name: "Bug" } };
    expect((await jsonApi("PATCH", "/vehicles/6", car)).body.data).toMatchObject(car);
    expect((await jsonApi("PATCH", "/vehicles/6", { ...car, type: "trucks" })).status).toBe(409);
    expect((await atomic({ op: "update", data: { ...car, attributes: { seats: 6 } } })).faults).toEqual([]);
  });

  it("never create a record of the base for the type of a subtype", async () => {
    const { status } = await jsonApi("POST", "/vehicles", {
      type: "cars",
      id: "14",
      attributes: { name: "X" },
    });
    expect([status, await typeOf(14)]).toEqual([409, undefined]);
  });
});

describe("writes to subtypes", () => {
  it.each(EXECUTORS)("are told apart in your own mutation, when %s", async (executor) => {
    const { Vehicle } = garage(memoryOf);
    const wash = mutation({ returns: [Vehicle], resolve: () => VEHICLES.slice(0, 4) });
    const { data } = await connect({ resources: [Vehicle], mutations: { wash } })[executor](
      "mutation { wash { __typename } }",
    );
    expect(data.wash.map(({ __typename }: any) => __typename)).toEqual(["Car", "Truck", "BaseVehicle"]);
  });

  it("drop the record that the base has cached, and the reverse", async () => {
    const { Vehicle, Car } = garage(memoryOf, { cache: { ttl: 60_000 } });
    const { get, patch } = connect({ resources: [Vehicle, Car] });
    const names = async () => [(await get("/vehicles/1")).name, (await get("/cars/1")).name];
    await names();
    for (const path of ["/cars/1", "/vehicles/1"]) {
      await patch(path, { name: path });
      expect(await names()).toEqual([path, path]);
    }
  });

  it("link to a record by its subtype's JSON:API type", async () => {
    const { Vehicle, Car } = garage(memoryOf);
    const Ticket = serializer("Ticket", {
      source: memory([{ id: 1, vehicle_id: 3, car_id: 1 }]),
      writes: { update: true },
      fields: (f) => ({
        id: t.id,
        vehicle: f.belongsTo(() => Vehicle, { foreignKey: "vehicle_id", write: true }),
        car: f.belongsTo(() => Car, { foreignKey: "car_id", write: true }),
      }),
    });
    const { jsonApi, patch, get, atomic } = connect({ resources: [Ticket, Vehicle] });
    const link = (type: string, id: string) =>
      jsonApi("PATCH", "/tickets/1/relationships/vehicle", { type, id });
    expect((await link("trucks", "2")).status).toBe(204);
    const linkage = (await get("/tickets/1?adapter=json_api")).data.relationships.vehicle.data;
    expect(linkage).toEqual({ type: "trucks", id: "2" });
    expect((await link("trucks", "4")).status).toBe(404);
    expect((await link("trucks", "1")).status).toBe(404);
    expect((await patch("/tickets/1", { car: 2 })).faults).toEqual(["/car NOT_FOUND"]);
    expect((await atomic({ op: "remove", ref: { type: "cars", id: "2" } })).status).toBe(409);
    expect((await atomic({ op: "remove", ref: { type: "cars", id: "6" } })).status).toBe(204);
  });

  it("set and change a type column that is a writable, stored enum", async () => {
    const Shape = serializer("Shape", {
      source: memory<any>([{ id: 1, type: 0, radius: 2 }]),
      subtypes: () => ({ circle: Circle }),
      writes: { update: true },
      fields: (f) => ({
        id: t.id,
        kind: f.attribute(t.enum("plain", "circle").stored({ plain: 0, circle: 1 }), {
          from: "type",
          write: true,
        }),
      }),
    });
    const Circle = serializer("Circle", {
      extends: Shape,
      writes: { create: true },
      fields: () => ({ radius: t.optional(t.integer) }),
    });
    const { patch, post } = connect({ resources: [Shape, Circle] });
    expect((await post("/circles", {})).body).toEqual({ id: 2, kind: "circle", radius: null });
    expect((await patch("/shapes/1", { kind: "circle" })).body).toEqual({ id: 1, kind: "circle", radius: 2 });
  });
});
