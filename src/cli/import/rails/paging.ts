import type { Mark } from "../mark.js";
import { isOwnCall, type Place } from "../ruby/syntax.js";
import type { Model } from "./models.js";
import type { App } from "./read-app.js";

/** Kaminari's macros, and will_paginate's setting. */
const PAGE_SIZE = /^(paginates_per|max_paginates_per|per_page=)$/;

/** The statements with which a model sets the size of its pages. */
export function pageSizesOf({ definitions }: App, { definition }: Model): Place[] {
  return definitions
    .inheritedStatementsOf(definition)
    .filter((node) => isOwnCall(node) && PAGE_SIZE.test(node.name))
    .map(({ place }) => place);
}

export function pageSizeMarks(app: App): Mark[] {
  const ruby = app.models.all.flatMap((model) => pageSizesOf(app, model));
  const reason = "These models set the size of their pages. Give their lists a `paging` with that size.";
  return ruby.length > 0 ? [{ reason, ruby }] : [];
}
