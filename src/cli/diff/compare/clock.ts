const TIMESTAMP = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)$/;

/** A column may keep only whole seconds, and two machines' clocks differ a little. */
const SLACK_MILLISECONDS = 2000;

/**
 * Two servers never write a record at the same instant. So of a time between `since` and now, this keeps only
 * the format and the zone.
 */
export function withoutRecentTime(text: string, since: number | undefined): string {
  const [, local, zone] = (since !== undefined && TIMESTAMP.exec(text)) || [];
  if (local === undefined) return text;
  const time = Date.parse(text);
  const isRecent = time >= since! - SLACK_MILLISECONDS && time <= Date.now() + SLACK_MILLISECONDS;
  return isRecent ? `\0${local.replace(/\d/g, "0")}${zone}` : text;
}
