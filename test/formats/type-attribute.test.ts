import { createGateway, type GatewayOptions, memory, serializer, t } from "serigraph";
import { describe, expect, it } from "vitest";
import { connect } from "../writes/client.js";

function declareMedia(typeAttribute?: boolean) {
  const Clip = serializer("Clip", {
    source: memory([{ id: 1, type: "video", album_id: 1 }]),
    fields: (f) => ({ id: t.id, type: f.attribute(t.string, { filter: true, write: true }) }),
    writes: { create: true, update: true },
    typeAttribute,
  });
  const Album = serializer("Album", {
    source: memory([{ id: 1 }]),
    fields: (f) => ({ id: t.id, clips: f.hasMany(() => Clip, { foreignKey: "album_id" }) }),
  });
  return [Clip, Album];
}

const open = (options: GatewayOptions = {}) =>
  connect({ resources: declareMedia(), adapter: "json_api", typeAttribute: true, ...options });

const clip = (type: string) => ({ id: "1", type: "clips", attributes: { type } });

describe("typeAttribute", () => {
  it("shows the attribute beside the resource's own type", async () => {
    const { get } = open();
    expect((await get("/clips/1")).data).toMatchObject(clip("video"));
    expect((await get("/albums/1?include=clips")).included).toMatchObject([clip("video")]);
    expect((await get("/clips?filter[type]=video&fields[clips]=type")).data).toMatchObject([clip("video")]);
  });

  it.each([false, true])("takes it as input, with lenientInput: %s", async (lenientInput) => {
    const { jsonApi } = open({ lenientInput });
    expect((await jsonApi("PATCH", "/clips/1", clip("audio"))).body.data).toMatchObject(clip("audio"));
    expect((await jsonApi("POST", "/clips", { type: "clips" })).faults).toEqual([
      "/data/attributes/type REQUIRED",
    ]);
  });

  it("takes it in an atomic operation", async () => {
    const { body } = await open().atomic({ op: "update", data: clip("audio") });
    expect(body["atomic:results"][0].data).toMatchObject(clip("audio"));
  });

  it("may be set on the serializer or a version", async () => {
    const own = connect({ resources: declareMedia(true), adapter: "json_api" });
    expect((await own.get("/albums/1?include=clips")).included).toMatchObject([clip("video")]);
    const versions = { v1: { resources: declareMedia(), typeAttribute: true } };
    expect((await connect({ versions, adapter: "json_api" }).get("/v1/clips/1")).data).toMatchObject(
      clip("video"),
    );
  });

  it("changes nothing in plain JSON or GraphQL", async () => {
    const { get, planned } = open();
    expect(await get("/clips/1?adapter=attributes")).toEqual({ id: 1, type: "video" });
    expect(await planned("{ clip(id: 1) { type } }")).toEqual({ data: { clip: { type: "video" } } });
  });

  it("is named by the error of a gateway that lacks it", () => {
    expect(() => createGateway({ resources: declareMedia() })).toThrow(/Clip\.type.*typeAttribute/);
    expect(() => open({ resources: declareMedia(false) })).toThrow("Clip.type");
  });
});
