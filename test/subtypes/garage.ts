import { serializer, t } from "serigraph";
import type { Store } from "../sources/stores.js";

export const VEHICLES = [
  { id: 1, kind: "Car", name: "Mini", owner_id: 1, seats: 4 },
  { id: 2, kind: "lorry", name: "Mack", owner_id: 1, payload: 9, driver_id: 2 },
  { id: 3, kind: null, name: "Cart", owner_id: 1, seats: 1 },
  { id: 4, kind: "lorry", name: "Tank", owner_id: 2, payload: 99, driver_id: 1 },
  { id: 5, kind: "Boat", name: "Ark", owner_id: 2, payload: 99 },
  { id: 6, kind: "Car", name: "Beetle", owner_id: 2, seats: 2, payload: 99 },
];

/** Truck 4 is hidden from all but an admin, by a rule that only trucks have. Vehicles 3 and 5 have no subtype. */
export function garage(define: Store["define"], more: object = {}) {
  const writes = { create: true, update: true, delete: true };
  const Person = serializer("Person", {
    source: define("people", { id: "integer", pick_type: "text", pick_id: "integer" }, [
      { id: 1, pick_type: "Vehicle", pick_id: 2 },
      { id: 2, pick_type: "Person", pick_id: 1 },
      { id: 3, pick_type: "Vehicle", pick_id: 4 },
    ]),
    fields: (f) => ({
      id: t.id,
      vehicles: f.hasMany(() => Vehicle, { foreignKey: "owner_id" }),
      cars: f.hasMany(() => Car, { foreignKey: "owner_id" }),
      pick: f.belongsTo(() => ({ Vehicle, Person }), { foreignKey: "pick_id", typeColumn: "pick_type" }),
      vehicleCount: f.count("vehicles"),
      carCount: f.count("cars"),
    }),
  });
  const Vehicle = serializer("Vehicle", {
    source: define(
      "vehicles",
      {
        id: "integer",
        kind: "text",
        name: "text",
        owner_id: "integer",
        seats: "integer",
        payload: "integer",
        driver_id: "integer",
      },
      VEHICLES,
    ),
    subtypes: () => ({ Car, lorry: Truck }),
    typeColumn: "kind",
    writes,
    ...more,
    fields: (f) => ({
      id: f.attribute(t.id, { write: true }),
      name: f.attribute(t.string, { filter: true, sort: true, write: true }),
      sound: f.attribute(t.string, { from: () => "creak", needs: [] }),
      owner: f.belongsTo(() => Person, { foreignKey: "owner_id", write: true }),
    }),
  });
  const Car = serializer("Car", {
    extends: Vehicle,
    writes,
    fields: (f) => ({
      seats: f.attribute(t.integer, { filter: true, write: true }),
      sound: f.attribute(t.string, { from: (car) => "beep".repeat(car.seats / 2), needs: ["seats"] }),
    }),
  });
  const Truck = serializer("Truck", {
    extends: Vehicle,
    rows: ({ scope }) => scope.isAdmin === true || { payload: { lt: 50 } },
    writes: { ...writes, delete: ({ scope }) => scope.isAdmin },
    fields: (f) => ({
      payload: f.attribute(t.integer, { write: true }),
      driver: f.belongsTo(() => Person, { foreignKey: "driver_id" }),
    }),
  });
  return { Person, Vehicle, Car, Truck };
}
