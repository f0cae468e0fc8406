/** The parts of a name such as `"shop"."sales.2024"`, in double quotes or MySQL's backticks, without the quotes. */
export function unquotedParts(name: string): string[] {
  return Array.from(name.matchAll(/(["`])((?:(?!\1).|\1\1)*)\1/gs), ([, quote, part]) =>
    part!.replaceAll(quote! + quote!, quote!),
  );
}
