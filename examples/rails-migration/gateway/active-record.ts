// What Active Record did for every model.

export function presence(text: string): string | undefined {
  return text.trim() === "" ? "can't be blank" : undefined;
}

/** A `before` hook for a table with `t.timestamps`. */
export function timestamps({ action }: { readonly action: string }) {
  const now = new Date();
  return action === "create" ? { created_at: now, updated_at: now } : { updated_at: now };
}
