import { existsSync, readdirSync } from "node:fs";
import { join, posix } from "node:path";
import { BASE_SERIALIZER, readText, SERIALIZERS_FOLDER } from "../project/layout.js";

/** A serializer that a file of the project exports. */
export interface ExportedSerializer {
  readonly constant: string;
  readonly path: string;
}

const EXPORT = /^\s*export\s+const\s+([\w$]+)\s*(?::[^=]+)?=\s*(?:serializer|composite)\b/gm;

export interface ProjectSerializers {
  readonly all: readonly ExportedSerializer[];
  readonly base: ExportedSerializer | undefined;
}

/** The files are read as text. Running them would need their database. */
export function findSerializers(cwd: string): ProjectSerializers {
  const found = filesIn(cwd, SERIALIZERS_FOLDER).flatMap((path) => {
    const text = readText(join(cwd, path));
    return Array.from(text.matchAll(EXPORT), ([, constant]) => ({ constant: constant!, path, text }));
  });
  // An `Application` with a source or a class serializes records of that name, so it is not the base
  // serializer.
  const base =
    found.find(({ constant }) => constant === BASE_SERIALIZER) ??
    found.find(
      ({ constant, text }) => constant === "Application" && !/\b(source|class):|\bFields</.test(text),
    );
  return { all: found, base };
}

function filesIn(cwd: string, folder: string): string[] {
  if (!existsSync(join(cwd, folder))) return [];
  return readdirSync(join(cwd, folder), { withFileTypes: true })
    .flatMap((entry) => {
      const path = posix.join(folder, entry.name);
      return entry.isDirectory() ? filesIn(cwd, path) : /\.m?[jt]s$/.test(path) ? path : [];
    })
    .sort();
}
