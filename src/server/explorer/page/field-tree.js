/** @import { FieldOutline, TypeOutline } from "../protocol.js" */
/** @import { OnChange } from "./controls.js" */
/** @import { Query } from "./state.js" */
import { element, redraw } from "./dom.js";
import {
  checkedFields,
  isAttribute,
  isInherited,
  rootType,
  subtypesOf,
  targetsOf,
  toggleField,
} from "./fields.js";
import { argumentControls } from "./input-controls.js";

/**
 * The checkboxes for the fields to return. A ticked association opens the fields of its type, and a ticked
 * attribute its arguments.
 *
 * @param {Query} query
 * @param {OnChange} onChange
 */
export function fieldTree(query, onChange) {
  const container = element("div", { id: "fields" });

  /** @type {(type: TypeOutline, prefix: string, field: FieldOutline, checked: boolean) => Node} */
  const row = (type, prefix, field, checked) => {
    const { name, description = "", isConditional } = field;
    const id = `field ${type.name} ${prefix}${name}`;
    const box = element("input", { type: "checkbox", id, ariaLabel: prefix + name, checked });
    box.addEventListener("change", () => {
      toggleField(query, type, prefix, field);
      // The same type may appear elsewhere in the tree, so redraw all of it.
      draw();
      onChange({});
    });
    return element(
      "label",
      { className: isAttribute(field) ? "field" : "field association", title: description },
      box,
      element("span", { className: "name" }, name),
      isConditional
        ? element("span", { className: "rule", title: "A rule can hide this field" }, "rule")
        : "",
      element("span", { className: "note" }, field.type),
    );
  };

  /** @type {(type: TypeOutline, prefix: string, base?: TypeOutline) => Node} */
  const group = (type, prefix, base) => {
    const checked = checkedFields(query, type, prefix);
    const own = type.fields.filter((field) => !isInherited(base, field));
    const rows = own.flatMap((field) => {
      if (!checked.includes(field)) return row(type, prefix, field, false);
      return [
        row(type, prefix, field, true),
        argumentControls(query, field, prefix + field.name, onChange),
        ...targetsOf(query, field).map((target) => group(target, `${prefix}${field.name}.`)),
      ];
    });
    const subtypes = subtypesOf(query, type)
      .filter(({ fields }) => fields.some((field) => !isInherited(type, field)))
      .map((subtype) => group(subtype, prefix, type));
    const legend = base
      ? `Only on ${type.name}`
      : prefix === ""
        ? `${type.name} fields to return`
        : type.name;
    return element("fieldset", {}, element("legend", {}, legend), ...rows, ...subtypes);
  };

  const draw = () => redraw(container, group(rootType(query), ""));
  draw();
  return container;
}
