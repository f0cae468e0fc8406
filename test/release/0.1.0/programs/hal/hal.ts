import { adapter, type AdapterDocument, type AdapterRecord } from "serigraph";

/** The Hypertext Application Language: https://datatracker.ietf.org/doc/html/draft-kelly-json-hal */
export const hal = adapter("hal", {
  mediaType: "application/hal+json",
  render({ data, root, meta, links }) {
    if (!Array.isArray(data)) return data && resource(data);
    const _embedded = { [root || "items"]: data.map((record) => resource(record)) };
    return { _links: linkObjects(links), ...meta, _embedded };
  },
});

function resource(record: AdapterRecord, ancestors: AdapterRecord[] = []): object {
  const embed = (other: AdapterRecord) => resource(other, [...ancestors, record]);
  // With `include: "**"` a record can be its own ancestor. HAL has no null, so an empty to-one is left out.
  const embedded = Object.entries(ancestors.includes(record) ? {} : record.associations).flatMap(
    ([name, data]) => (data ? [[name, Array.isArray(data) ? data.map(embed) : embed(data)]] : []),
  );
  return {
    _links: linkObjects({ self: record.url, ...record.links }),
    ...record.attributes,
    _embedded: embedded.length > 0 ? Object.fromEntries(embedded) : undefined,
  };
}

function linkObjects(links: AdapterDocument["links"]): object {
  const present = Object.entries(links).filter(([, link]) => link);
  return Object.fromEntries(
    present.map(([name, link]) => [name, typeof link === "string" ? { href: link } : link]),
  );
}
