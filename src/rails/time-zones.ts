import { isZoneName } from "../types/time-zone.js";
import { ownMember } from "../util/objects.js";

/** Most of Rails' names for zones are those of the cities that IANA names them after, in one of these areas. */
const AREAS = [
  "Europe",
  "America/Argentina",
  "America",
  "Asia",
  "Africa",
  "Australia",
  "Pacific",
  "Atlantic",
  "Etc",
];

const OTHER_NAMES: Readonly<Record<string, string>> = {
  "Abu Dhabi": "Asia/Muscat",
  Alaska: "America/Juneau",
  "American Samoa": "Pacific/Pago_Pago",
  Arizona: "America/Phoenix",
  Astana: "Asia/Almaty",
  "Atlantic Time (Canada)": "America/Halifax",
  Beijing: "Asia/Shanghai",
  Bern: "Europe/Zurich",
  Brasilia: "America/Sao_Paulo",
  Canberra: "Australia/Melbourne",
  "Cape Verde Is.": "Atlantic/Cape_Verde",
  "Central America": "America/Guatemala",
  "Central Time (US & Canada)": "America/Chicago",
  "Chatham Is.": "Pacific/Chatham",
  Chennai: "Asia/Kolkata",
  "Eastern Time (US & Canada)": "America/New_York",
  Edinburgh: "Europe/London",
  Ekaterinburg: "Asia/Yekaterinburg",
  Georgetown: "America/Guyana",
  Greenland: "America/Godthab",
  Guadalajara: "America/Mexico_City",
  Hanoi: "Asia/Bangkok",
  Hawaii: "Pacific/Honolulu",
  "Indiana (East)": "America/Indiana/Indianapolis",
  "International Date Line West": "Etc/GMT+12",
  Islamabad: "Asia/Karachi",
  Kyiv: "Europe/Kiev",
  "Marshall Is.": "Pacific/Majuro",
  "Mid-Atlantic": "Atlantic/South_Georgia",
  "Midway Island": "Pacific/Midway",
  "Mountain Time (US & Canada)": "America/Denver",
  Mumbai: "Asia/Kolkata",
  "New Caledonia": "Pacific/Noumea",
  "New Delhi": "Asia/Kolkata",
  Newfoundland: "America/St_Johns",
  "Nuku'alofa": "Pacific/Tongatapu",
  Osaka: "Asia/Tokyo",
  "Pacific Time (US & Canada)": "America/Los_Angeles",
  Pretoria: "Africa/Johannesburg",
  Quito: "America/Lima",
  Samoa: "Pacific/Apia",
  Sapporo: "Asia/Tokyo",
  Saskatchewan: "America/Regina",
  "Solomon Is.": "Pacific/Guadalcanal",
  "Sri Jayawardenepura": "Asia/Colombo",
  "St. Petersburg": "Europe/Moscow",
  "Tokelau Is.": "Pacific/Fakaofo",
  Wellington: "Pacific/Auckland",
  "West Central Africa": "Africa/Algiers",
};

/** The IANA name for a value of Rails' `config.time_zone`, which may be such a name already. */
export function ianaName(name: string): string {
  const inAreas = AREAS.map((area) => `${area}/${String(name).replaceAll(" ", "_")}`);
  return ownMember(OTHER_NAMES, name) ?? inAreas.find(isZoneName) ?? name;
}
