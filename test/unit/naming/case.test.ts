import { expect, it } from "vitest";
import { KEY_TRANSFORMS, caseVariantsOf } from "../../../src/naming/case.js";

it.each([
  ["address_line_1", "address_line_1", "address-line-1", "addressLine1", "AddressLine1"],
  ["HTMLPreview", "html_preview", "html-preview", "htmlPreview", "HtmlPreview"],
  ["utf8Mode", "utf8_mode", "utf8-mode", "utf8Mode", "Utf8Mode"],
  ["published-at", "published_at", "published-at", "publishedAt", "PublishedAt"],
  ["authorID", "author_id", "author-id", "authorId", "AuthorId"],
  ["point_x_y", "point_x_y", "point-x-y", "pointXY", "PointXY"],
  ["id", "id", "id", "id", "Id"],
])("%s is spelled as Rails spells it", (declared, underscore, dash, camel_lower, camel) => {
  const spelled = Object.entries(KEY_TRANSFORMS).map(([name, transform]) => [name, transform(declared)]);
  const expected = { underscore, dash, camel_lower, camel, unaltered: declared };
  expect(Object.fromEntries(spelled)).toEqual(expected);
  expect(new Set(caseVariantsOf(declared))).toEqual(new Set(Object.values(expected)));
});

it("turns a Ruby namespace into a path", () => {
  expect(KEY_TRANSFORMS.underscore("Shop::LineItem")).toBe("shop/line_item");
});
